# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_risk_estimator
label: 4. Risk Estimator
category: '[Ka ISAC]/Five Stages'
flags:
- python
parameters:
- id: ladder
  label: MCS table
  dtype: string
  default: paper
  options:
  - paper
  - dvbs2
  - dvbs2x
  - nr
  - nr256
  option_labels:
  - paper
  - dvbs2
  - dvbs2x
  - nr
  - nr256
  hide: none
- id: rungs
  label: MCS subset
  dtype: string
  default: ''
  hide: ${ ('none' if rungs else 'part') }
- id: esn0_db
  label: Clear-sky Es/N0 (dB)
  dtype: raw
  default: None
  hide: ${ ('part' if esn0_db is None else 'none') }
- id: command_delay_s
  label: Command delay (s)
  dtype: real
  default: '0.6'
  hide: none
- id: horizon_s
  label: Forecast horizon (s)
  dtype: raw
  default: None
  hide: ${ ('part' if horizon_s is None else 'none') }
- id: preset
  label: Preset
  dtype: enum
  default: '''none'''
  options:
  - '''none'''
  - '''paper'''
  option_labels:
  - none
  - paper
  hide: ${ ('none' if 'paper' in preset else 'part') }
- id: target_bler
  label: Target BLER
  dtype: real
  default: '0.1'
  category: More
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
  category: Estimator
  hide: ${ 'part' if 'paper' not in preset else 'all' }
- id: background_s
  label: Background (s)
  dtype: real
  default: '300'
  category: Estimator
  hide: ${ 'part' if 'paper' not in filter + preset else 'all' }
- id: longest_hold_s
  label: Longest background hold (s)
  dtype: real
  default: '7200'
  category: Estimator
  hide: ${ 'part' if 'paper' not in filter + preset else 'all' }
- id: process_noise
  label: Process noise
  dtype: real_vector
  default: '[7e-5, 0.0002, 2e-7, 5e-8]'
  category: Estimator
  hide: ${ 'part' if 'paper' in filter + preset else 'all' }
- id: base_margin_db
  label: Base margin (dB)
  dtype: raw
  default: None
  category: Estimator
  hide: part
- id: margin_db_per_tecu
  label: Margin (dB/TECU)
  dtype: raw
  default: None
  category: Estimator
  hide: part
- id: margin_db_per_tecu_s
  label: Margin (dB/(TECU/s))
  dtype: raw
  default: None
  category: Estimator
  hide: part
- id: operating_snr_db
  label: Operating SNR (dB)
  dtype: real
  default: '13'
  category: Estimator
  hide: part
- id: link_rad_tecu
  label: Link phase (rad/TECU)
  dtype: raw
  default: None
  category: Estimator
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
  category: Estimator
  hide: ${ 'part' if 'paper' not in preset else 'all' }
- id: clear_sky_cn0_dbhz
  label: Clear-sky C/N0 (dB-Hz)
  dtype: real_vector
  default: '[]'
  category: Fade
  hide: part
- id: clear_sky_level_db
  label: Clear-sky level (dB)
  dtype: real_vector
  default: '[]'
  category: Fade
  hide: part
- id: clear_sky_range_m
  label: Clear-sky range (m)
  dtype: real
  default: '0'
  category: Fade
  hide: part
- id: fade_scale
  label: Fade scale
  dtype: real
  default: '1'
  category: Fade
  hide: part
- id: system_noise_k
  label: System noise (K)
  dtype: real
  default: '200'
  category: Fade
  hide: part
- id: vtec0_tecu
  label: Background VTEC (TECU)
  dtype: real
  default: '12'
  category: More
  hide: part
- id: vtec0_sigma_tecu
  label: Background sigma (TECU)
  dtype: real
  default: '15'
  category: More
  hide: part
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
  category: More
  hide: part
- id: plots
  label: Show float outputs
  default: 'True'
  hide: part
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
inputs:
- label: epochs
  domain: stream
  dtype: ''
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
  dtype: ''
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
- ${ 'MCS table must be one of paper, dvbs2, dvbs2x, nr, nr256, or a CSV file' and (ladder.strip().lower() in ('paper', 'dvbs2', 'dvbs2x', 'nr', 'nr256') or '.' in ladder or '/' in ladder or __import__('os').path.isfile(ladder))
  }
- ${ 'Clear-sky Es/N0 (dB) must be from -50 to 100' and (esn0_db is None or -50 <= esn0_db <= 100) }
- ${ 'Target BLER must be from 1e-09 to 0.5' and (1e-09 <= target_bler <= 0.5) }
- ${ 'Command delay (s) must be from 0 to 600' and (0 <= command_delay_s <= 600) }
- ${ 'Background (s) must be from 60 to 100000' and (60 <= background_s <= 100000) }
- ${ 'Longest background hold (s) must be from 0 to 1e+06' and (0 <= longest_hold_s <= 1e+06) }
- ${ 'Process noise must have 4 values' and len(process_noise) in [4] }
- ${ 'Process noise must be from 1e-15 to 10' and all(1e-15 <= x <= 10 for x in process_noise) }
- ${ 'Base margin (dB) must be from -30 to 30' and (base_margin_db is None or -30 <= base_margin_db <= 30) }
- ${ 'Margin (dB/TECU) must be from 0 to 100' and (margin_db_per_tecu is None or 0 <= margin_db_per_tecu <= 100) }
- ${ 'Margin (dB/(TECU/s)) must be from 0 to 10000' and (margin_db_per_tecu_s is None or 0 <= margin_db_per_tecu_s <= 10000) }
- ${ 'Operating SNR (dB) must be from -30 to 60' and (-30 <= operating_snr_db <= 60) }
- ${ 'Link phase (rad/TECU) must be from 0 to 1000' and (link_rad_tecu is None or 0 <= link_rad_tecu <= 1000) }
- ${ 'Forecast horizon (s) must be from 0 to 3600' and (horizon_s is None or 0 <= horizon_s <= 3600) }
- ${ 'Clear-sky C/N0 (dB-Hz) must have 0 or 1 or 2 values' and len(clear_sky_cn0_dbhz) in [0, 1, 2] }
- ${ 'Clear-sky C/N0 (dB-Hz) must be from 0 to 150' and all(0 <= x <= 150 for x in clear_sky_cn0_dbhz) }
- ${ 'Clear-sky level (dB) must have 0 or 1 values' and len(clear_sky_level_db) in [0, 1] }
- ${ 'Clear-sky level (dB) must be from -250 to 200' and all(-250 <= x <= 200 for x in clear_sky_level_db) }
- ${ 'Clear-sky range (m) must be from 0 to 1e+12' and (0 <= clear_sky_range_m <= 1e+12) }
- ${ 'Fade scale must be from 0 to 20' and (0 <= fade_scale <= 20) }
- ${ 'System noise (K) must be from 0 to 100000' and (0 <= system_noise_k <= 100000) }
- ${ 'Background VTEC (TECU) must be from 0 to 500' and (0 <= vtec0_tecu <= 500) }
- ${ 'Background sigma (TECU) must be from 0.01 to 500' and (0.01 <= vtec0_sigma_tecu <= 500) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.risk_estimator(
        ladder=${ladder},
        rungs=${rungs},
        esn0_db=${esn0_db},
        command_delay_s=${command_delay_s},
        horizon_s=${horizon_s},
        preset=${preset},
        target_bler=${target_bler},
        filter=${ 'None' if 'paper' in preset else filter },
        background_s=${background_s},
        longest_hold_s=${longest_hold_s},
        process_noise=${process_noise},
        base_margin_db=${base_margin_db},
        margin_db_per_tecu=${margin_db_per_tecu},
        margin_db_per_tecu_s=${margin_db_per_tecu_s},
        operating_snr_db=${operating_snr_db},
        link_rad_tecu=${link_rad_tecu},
        forecast=${ 'None' if 'paper' in preset else forecast },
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
  - set_horizon_s(${horizon_s})
  - set_base_margin_db(${base_margin_db})
  - set_margin_db_per_tecu(${margin_db_per_tecu})
  - set_margin_db_per_tecu_s(${margin_db_per_tecu_s})
  - set_operating_snr_db(${operating_snr_db})
  - set_link_rad_tecu(${link_rad_tecu})
documentation: |-
  Kalman filters estimate the rise of vertical TEC over its quiet background (dVTEC) and the rain fade. From these estimates, the block forecasts the margin that the link requires, and the outage risk. The clear-sky MCS is the fastest MCS that works in clear weather with a quiet ionosphere.

      margin = m0 + k1 max(dVTEC, 0) + k2 |d dVTEC / dt| + fade + penalty for uncertainty
      p_out = Pr{margin at the forecast horizon > margin that the clear-sky MCS has}

  Give the link's settings here. They are passed to the MCS Controller in a stream tag.

  Inputs
  - epochs: From the Onset Detector or from a GNSS Source. With one tone, they can come straight from the Beacon Tracker.
  - report (message): A modem's report, as a dictionary with esn0_db and optionally locked, mcs, frames, frame_errors and time_utc. The reports correct the estimate.
  - alert (message): A dictionary that announces a flare, optionally with time_utc and valid_for_s. The forecast is more cautious while the alert is valid.

  Outputs
  - epochs: For the MCS Controller.
  - dvtec_tecu: The rise of vertical TEC over its quiet background. It reads 0 while unknown.
  - dvtec_sigma_tecu: The standard deviation of dVTEC. It reads 99 while unknown.
  - fade_db: How far the beacon is below its clear-sky level. It reads 99 while unknown.
  - margin_required_db: The margin that the link requires now. It reads 99 while unknown.
  - p_out: The outage risk of the clear-sky MCS at the forecast horizon. It reads 1 while unknown.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - MCS table: The table of modulation and coding schemes to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.
  - MCS subset: Restricts the table to these MCSs. Separate their names with commas. If it is empty, all MCSs are used.
  - Clear-sky Es/N0 (dB): The modem's Es/N0 in clear weather. If the modem sends reports, they correct this value. With the paper's MCS table, it is used only if there are reports. None gives 15.
  - Command delay (s): The time from sending a command until the transmitter applies it. With any MCS table other than the paper's, it is also the default forecast horizon.
  - Forecast horizon (s): How far ahead the outage risk is forecast. None gives 60 with the paper's MCS table, and the command delay with any other.
  - Preset: The value 'paper' selects the published paper's phase combination, detector, filter, forecast, MCS table and policy. A setting that you give explicitly overrides the preset.
  - Target BLER: A block error rate above this value counts as an outage.
  - Filter: The filter 'adaptive' combines Kalman filters with different process noise, and tracks the background TEC. The filter 'paper' is a single Kalman filter with a fixed background.
  - Background (s): The time constant with which the background estimate follows TEC while there is no flare.
  - Longest background hold (s): The background estimate is held constant during a flare. This is the longest time for which it is held, counted from the start of the alarm.
  - Process noise: The process noise of the four states of the paper's filter, as standard deviations per square root of a second. The states are in TECU, TECU/s, rad and rad/s.
  - Base margin (dB): The required margin in clear weather with a quiet ionosphere (m0 in the paper). None gives 3.2 with the paper's MCS table, and 0 with any other.
  - Margin (dB/TECU): The extra margin for each TECU by which vertical TEC exceeds its quiet background (k1 in the paper). None gives 1.2 with the paper's MCS table, and 1e-5 with any other.
  - Margin (dB/(TECU/s)): The extra margin for each TECU/s of change in vertical TEC (k2 in the paper). None gives 22 with the paper's MCS table, and 0 with any other.
  - Operating SNR (dB): The SNR used to convert the uncertainty of the TEC estimate into extra margin (gamma0 in the paper).
  - Link phase (rad/TECU): The phase error on the data link for each TECU of uncertainty in the TEC estimate. It does not depend on the beacon's frequencies. None gives 0.0215 with the paper's MCS table, and 0 with any other.
  - Forecast: The method 'adaptive' calculates the distribution of the required margin. The method 'paper' uses a linear approximation.
  - Clear-sky C/N0 (dB-Hz): The beacon's C/N0 in clear weather, from which fades are measured. Give one value for both tones, or one for each. If it is empty, the value is learned from the signal.
  - Clear-sky level (dB): The beacon's level in clear weather, for an input that gives a level or an SNR instead of a C/N0. If the input is in watts, give this value in dBm.
  - Clear-sky range (m): The distance to the satellite at which the clear-sky level and Es/N0 apply. It is used only with a TLE. 0 means the distance when the satellite is overhead.
  - Fade scale: The link's fade in dB divided by the beacon's fade in dB, for a link at another frequency. 0 makes the link ignore fades.
  - System noise (K): The link's system noise temperature in clear weather. It is used to calculate how much rain raises the noise. A C/N0 or an Es/N0 includes that rise, but a level does not. 0 ignores the noise from rain.
  - Background VTEC (TECU): The initial estimate of the vertical TEC of the quiet ionosphere. The estimate is refined while the elevation changes.
  - Background sigma (TECU): The uncertainty of the initial background VTEC, as a standard deviation.
  - Calibration file: A file written by kaisac calibrate. It sets the detector's threshold, and the constant offset in the paper's forecast.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
