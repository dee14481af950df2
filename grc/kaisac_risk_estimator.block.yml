# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_risk_estimator
label: Risk Estimator
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: ladder
  label: Ladder
  dtype: string
  default: paper
- id: esn0_db
  label: Clear-sky Es/N0 (dB)
  dtype: real
  default: '15'
- id: command_delay_s
  label: Command delay (s)
  dtype: real
  default: '0.6'
- id: rungs
  label: Rungs
  dtype: string
  default: ''
  category: Advanced
  hide: part
- id: target_bler
  label: Target BLER
  dtype: real
  default: '0.1'
  category: Advanced
  hide: part
- id: filter
  label: Filter
  dtype: enum
  default: '''adaptive'''
  options:
  - '''adaptive'''
  - '''paper'''
  option_labels:
  - adaptive
  - paper
  category: Advanced
  hide: part
- id: background_s
  label: Background (s)
  dtype: real
  default: '300'
  category: Advanced
  hide: part
- id: longest_hold_s
  label: Longest hold (s)
  dtype: real
  default: '7200'
  category: Advanced
  hide: part
- id: process_noise
  label: Process noise
  dtype: real_vector
  default: '[7e-5, 0.0002, 2e-7, 5e-8]'
  category: Advanced
  hide: part
- id: base_margin_db
  label: Base margin (dB)
  dtype: raw
  default: None
  category: Advanced
  hide: part
- id: margin_db_per_tecu
  label: Margin (dB/TECU)
  dtype: raw
  default: None
  category: Advanced
  hide: part
- id: margin_db_per_tecu_s
  label: Margin (dB/(TECU/s))
  dtype: raw
  default: None
  category: Advanced
  hide: part
- id: operating_snr_db
  label: Operating SNR (dB)
  dtype: real
  default: '13'
  category: Advanced
  hide: part
- id: link_rad_tecu
  label: Link phase (rad/TECU)
  dtype: raw
  default: None
  category: Advanced
  hide: part
- id: forecast
  label: Forecast
  dtype: enum
  default: '''adaptive'''
  options:
  - '''adaptive'''
  - '''paper'''
  option_labels:
  - adaptive
  - paper
  category: Advanced
  hide: part
- id: horizon_s
  label: Horizon (s)
  dtype: raw
  default: None
- id: clear_sky_cn0_dbhz
  label: Clear-sky C/N0 (dB-Hz)
  dtype: real_vector
  default: '[]'
  category: Advanced
  hide: part
- id: clear_sky_level_db
  label: Clear-sky level (dB)
  dtype: real_vector
  default: '[]'
  category: Advanced
  hide: part
- id: clear_sky_range_m
  label: Its range (m)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: fade_scale
  label: Fade scale
  dtype: real
  default: '1'
  category: Advanced
  hide: part
- id: system_noise_k
  label: System noise (K)
  dtype: real
  default: '200'
  category: Advanced
  hide: part
- id: vtec0_tecu
  label: Background VTEC (TECU)
  dtype: real
  default: '12'
  category: Advanced
  hide: part
- id: vtec0_sigma_tecu
  label: Its sigma (TECU)
  dtype: real
  default: '15'
  category: Advanced
  hide: part
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
  category: Advanced
  hide: part
- id: plots
  label: Show plot outputs
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
inputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
- id: report
  domain: message
  optional: true
- id: alert
  domain: message
  optional: true
outputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
  optional: true
- label: dvtec_tecu
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: dvtec_sigma_tecu
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: fade_db
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: margin_required_db
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: p_out
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
asserts:
- ${ 'Clear-sky Es/N0 (dB) must be from -50 to 100' and (-50 <= esn0_db <= 100) }
- ${ 'Target BLER must be from 1e-09 to 0.5' and (1e-09 <= target_bler <= 0.5) }
- ${ 'Command delay (s) must be from 0 to 600' and (0 <= command_delay_s <= 600) }
- ${ 'Background (s) must be from 60 to 100000' and (60 <= background_s <= 100000) }
- ${ 'Longest hold (s) must be from 0 to 1e+06' and (0 <= longest_hold_s <= 1e+06) }
- ${ 'Process noise must have 4 values' and len(process_noise) in [4] }
- ${ 'Process noise must be from 1e-15 to 10' and all(1e-15 <= x <= 10 for x in process_noise) }
- ${ 'Base margin (dB) must be from -30 to 30' and (base_margin_db is None or -30 <= base_margin_db <= 30) }
- ${ 'Margin (dB/TECU) must be from 0 to 100' and (margin_db_per_tecu is None or 0 <= margin_db_per_tecu <= 100) }
- ${ 'Margin (dB/(TECU/s)) must be from 0 to 10000' and (margin_db_per_tecu_s is None or 0 <= margin_db_per_tecu_s <= 10000) }
- ${ 'Operating SNR (dB) must be from -30 to 60' and (-30 <= operating_snr_db <= 60) }
- ${ 'Link phase (rad/TECU) must be from 0 to 1000' and (link_rad_tecu is None or 0 <= link_rad_tecu <= 1000) }
- ${ 'Horizon (s) must be from 0 to 3600' and (horizon_s is None or 0 <= horizon_s <= 3600) }
- ${ 'Clear-sky C/N0 (dB-Hz) must have 0 or 1 or 2 values' and len(clear_sky_cn0_dbhz) in [0, 1, 2] }
- ${ 'Clear-sky C/N0 (dB-Hz) must be from 0 to 150' and all(0 <= x <= 150 for x in clear_sky_cn0_dbhz) }
- ${ 'Clear-sky level (dB) must have 0 or 1 values' and len(clear_sky_level_db) in [0, 1] }
- ${ 'Clear-sky level (dB) must be from -250 to 200' and all(-250 <= x <= 200 for x in clear_sky_level_db) }
- ${ 'Its range (m) must be from 0 to 1e+12' and (0 <= clear_sky_range_m <= 1e+12) }
- ${ 'Fade scale must be from 0 to 20' and (0 <= fade_scale <= 20) }
- ${ 'System noise (K) must be from 0 to 100000' and (0 <= system_noise_k <= 100000) }
- ${ 'Background VTEC (TECU) must be from 0 to 500' and (0 <= vtec0_tecu <= 500) }
- ${ 'Its sigma (TECU) must be from 0.01 to 500' and (0.01 <= vtec0_sigma_tecu <= 500) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.risk_estimator(
        ladder=${ladder},
        rungs=${rungs},
        esn0_db=${esn0_db},
        target_bler=${target_bler},
        command_delay_s=${command_delay_s},
        filter=${filter},
        background_s=${background_s},
        longest_hold_s=${longest_hold_s},
        process_noise=${process_noise},
        base_margin_db=${base_margin_db},
        margin_db_per_tecu=${margin_db_per_tecu},
        margin_db_per_tecu_s=${margin_db_per_tecu_s},
        operating_snr_db=${operating_snr_db},
        link_rad_tecu=${link_rad_tecu},
        forecast=${forecast},
        horizon_s=${horizon_s},
        clear_sky_cn0_dbhz=${clear_sky_cn0_dbhz},
        clear_sky_level_db=${clear_sky_level_db},
        clear_sky_range_m=${clear_sky_range_m},
        fade_scale=${fade_scale},
        system_noise_k=${system_noise_k},
        vtec0_tecu=${vtec0_tecu},
        vtec0_sigma_tecu=${vtec0_sigma_tecu},
        calibration=${calibration},
    )
  callbacks:
  - set_esn0_db(${esn0_db})
  - set_command_delay_s(${command_delay_s})
  - set_base_margin_db(${base_margin_db})
  - set_margin_db_per_tecu(${margin_db_per_tecu})
  - set_margin_db_per_tecu_s(${margin_db_per_tecu_s})
  - set_operating_snr_db(${operating_snr_db})
  - set_link_rad_tecu(${link_rad_tecu})
  - set_horizon_s(${horizon_s})
documentation: |-
  Filters dVTEC and the fade, and forecasts the required margin and the outage risk.

  A modem's reports, as dictionaries on the message port `report`, correct the estimate. A dictionary on `alert` says that a flare has begun, and makes it more cautious for a while. It passes the link's settings on to the controller.

  Ladder: The rates to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.
  Clear-sky Es/N0 (dB): The link's, at the modem. Reports correct it. The paper's ladder uses it only with them. Can change while running.
  Command delay (s): How long a command takes to act. With a real ladder it is the horizon's default. Can change while running.
  Rungs: The only rungs of the ladder to use, with commas between; empty for all.
  Target BLER: A block error rate above this is an outage.
  Filter: adaptive mixes several process noises and follows the background. paper does neither.
  Background (s): The time constant with which the background follows TEC in quiet times.
  Longest hold (s): The background follows again at the latest this long after an alarm began.
  Process noise: The paper filter's sigmas per root second: TECU, TECU/s, rad and rad/s.
  Base margin (dB): The margin required in quiet times (the paper's m0). None gives 3.2, or with a real ladder 0. Can change while running.
  Margin (dB/TECU): The margin that each TECU of dVTEC requires (k1). None gives 1.2, or with a real ladder 1e-5. Can change while running.
  Margin (dB/(TECU/s)): The margin that dVTEC's rate requires (k2). None gives 22, or with a real ladder 0. Can change while running.
  Operating SNR (dB): Scales the penalty for the estimate's uncertainty (gamma0). Can change while running.
  Link phase (rad/TECU): The phase that a TECU of that uncertainty costs the link, whichever tones sense it. None gives 0.0215, or with a real ladder 0. Can change while running.
  Forecast: adaptive takes the exact moments of the margin. paper linearises it.
  Horizon (s): How far ahead the outage risk is forecast. None gives 60, or with a real ladder the command delay. Can change while running.
  Clear-sky C/N0 (dB-Hz): The level from which a fade counts: one for both tones, or one each. Empty to learn it.
  Clear-sky level (dB): The same for a log of a level or an SNR, in its own unit; watts count as dBm.
  Its range (m): With a TLE, the range at which that level and esn0_db hold; 0 for overhead.
  Fade scale: The link's fade over the beacon's, for another frequency. 0 leaves the fade out.
  System noise (K): The link's in a clear sky. It gives the noise that rain adds, which a level lacks and a logged C/N0 or Es/N0 holds. 0 leaves that out.
  Background VTEC (TECU): The quiet vertical TEC to start from. It is refined while the elevation changes.
  Its sigma (TECU): How far vtec0_tecu may be off.
  Calibration file: From kaisac calibrate. It freezes the threshold, and the paper forecast's offset.
file_format: 1
