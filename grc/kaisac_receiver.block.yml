# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_receiver
label: Beacon Receiver (all five)
category: '[Ka ISAC]/Five Stages'
flags:
- python
parameters:
- id: tones_hz
  label: Tones (Hz)
  dtype: real_vector
  default: '[20.2e9, 19.7e9]'
  hide: none
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: none
- id: centers_hz
  label: Centres (Hz)
  dtype: real_vector
  default: '[]'
  hide: none
- id: lo_hz
  label: LNB oscillator (Hz)
  dtype: real_vector
  default: '[]'
  hide: ${ ('none' if lo_hz else 'part') }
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
- id: gate
  label: Risk threshold
  dtype: raw
  default: None
  hide: ${ ('part' if gate is None else 'none') }
- id: stall_timeout_s
  label: Stall timeout (s)
  dtype: real
  default: '0'
  hide: none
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
- dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  id: wide
  label: Both tones in one input
- id: sample_type
  label: Sample type
  dtype: enum
  default: fc32
  options:
  - fc32
  - sc16
  option_labels:
  - Complex float32
  - Complex int16
  hide: part
- id: inverted
  label: Mirrored spectrum
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  default: 'False'
  category: More
  hide: part
- id: channel_delay_s
  label: Channel delay (s)
  dtype: real
  default: '0'
  category: More
  hide: ${ 'part' if len(tones_hz) > 1 else 'all' }
- id: epoch_s
  label: Epoch (s)
  dtype: real
  default: '0.1'
  category: Tracker
  hide: part
- id: search_hz
  label: Search (+/- Hz)
  dtype: real
  default: '0'
  category: Tracker
  hide: part
- id: max_doppler_rate_hz_s
  label: Doppler rate (+/- Hz/s)
  dtype: real
  default: '7000'
  category: Tracker
  hide: part
- id: loop_bandwidth_hz
  label: Loop bandwidth (Hz)
  dtype: real
  default: '0'
  category: Tracker
  hide: part
- id: trust_center
  label: Trust a tone at 0 Hz
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  default: 'False'
  category: Tracker
  hide: part
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
  category: Geometry
  hide: part
- id: satellite
  label: Satellite
  dtype: string
  default: ''
  category: Geometry
  hide: ${ 'part' if tle else 'all' }
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
  category: Geometry
  hide: part
- id: elevation_mask_deg
  label: Elevation mask (deg)
  dtype: real
  default: '0'
  category: Geometry
  hide: ${ 'part' if tle else 'all' }
- id: elevation_deg
  label: Elevation (deg)
  dtype: real
  default: '40'
  category: Geometry
  hide: part
- id: combination
  label: Combination
  dtype: enum
  default: '''scaled'''
  options:
  - '''scaled'''
  - '''plain'''
  option_labels:
  - scaled
  - plain
  category: More
  hide: ${ 'part' if 'paper' not in preset else 'all' }
- id: shell_height_m
  label: Shell height (m)
  dtype: real
  default: '350000'
  category: Geometry
  hide: part
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
  category: Detector
  hide: part
- id: detector
  label: Detector
  dtype: enum
  default: '''adaptive'''
  options:
  - '''adaptive'''
  - '''paper'''
  option_labels:
  - adaptive
  - paper
  category: Detector
  hide: ${ 'part' if 'paper' not in preset else 'all' }
- id: false_alarm_rate
  label: False alarms per window
  dtype: real
  default: '0.001'
  category: Detector
  hide: ${ 'part' if not threshold else 'all' }
- id: window_s
  label: Window (s)
  dtype: real
  default: '200'
  category: Detector
  hide: part
- id: threshold
  label: Threshold (sigma)
  dtype: real
  default: '0'
  category: Detector
  hide: part
- id: threshold_hysteresis
  label: Hysteresis (sigma)
  dtype: real
  default: '0.7'
  category: Detector
  hide: part
- id: high_pass_s
  label: High-pass (s)
  dtype: real
  default: '200'
  category: Detector
  hide: ${ 'part' if 'paper' in detector + preset else 'all' }
- id: vtec0_tecu
  label: Background VTEC (TECU)
  dtype: real
  default: '12'
  category: Geometry
  hide: part
- id: vtec0_sigma_tecu
  label: Background sigma (TECU)
  dtype: real
  default: '15'
  category: Geometry
  hide: part
- id: rungs
  label: MCS subset
  dtype: string
  default: ''
  category: More
  hide: ${ 'part' if ladder != 'paper' else 'all' }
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
  label: Longest hold (s)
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
- id: horizon_s
  label: Horizon (s)
  dtype: raw
  default: None
  category: Estimator
  hide: part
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
- id: pilot_range
  label: Pilot range
  dtype: real_vector
  default: '[0.15, 0.3]'
  category: Control
  hide: ${ 'part' if ladder in ('paper', '') else 'all' }
- id: pilot_step
  label: Pilot step
  dtype: real
  default: '0.01'
  category: Control
  hide: ${ 'part' if ladder in ('paper', '') else 'all' }
- id: policy
  label: Policy
  dtype: enum
  default: '''risk'''
  options:
  - '''risk'''
  - '''paper'''
  option_labels:
  - risk
  - paper
  category: Control
  hide: ${ 'part' if 'paper' not in preset else 'all' }
- id: own_policy
  label: Own policy
  dtype: raw
  default: None
  category: Control
  hide: part
- id: dwell_s
  label: Dwell (s)
  dtype: raw
  default: None
  category: Control
  hide: part
- id: hysteresis_db
  label: Hysteresis (dB)
  dtype: real
  default: '0.1'
  category: Control
  hide: part
- id: pilot_saturation_db
  label: Pilot saturation (dB)
  dtype: real
  default: '3'
  category: Control
  hide: part
- id: loss_timeout_s
  label: Loss timeout (s)
  dtype: real
  default: '0.5'
  category: Control
  hide: part
- id: heartbeat_s
  label: Heartbeat (s)
  dtype: real
  default: '30'
  category: Control
  hide: part
- id: uplink_hz
  label: Uplink (Hz)
  dtype: real
  default: '0'
  category: Control
  hide: part
- id: uplink_limit_db
  label: Uplink limit (dB)
  dtype: real
  default: '10'
  category: Control
  hide: ${ 'part' if uplink_hz else 'all' }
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
- label: tone 1
  domain: stream
  dtype: ${ sample_type }
- label: tone 2
  domain: stream
  dtype: ${ sample_type }
  hide: ${ wide or len(tones_hz) < 2 }
- id: elevation
  domain: message
  optional: true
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
- label: cn0_1_dbhz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: cn0_2_dbhz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: locked_1
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: locked_2
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: dvtec_tecu
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: z_norm
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: z_threshold
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: alarm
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
- label: efficiency_bps_hz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: pilot_fraction
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- id: status
  domain: message
  optional: true
- id: command
  domain: message
  optional: true
asserts:
- ${ 'Tones (Hz) must have 1 or 2 values' and len(tones_hz) in [1, 2] }
- ${ 'Tones (Hz) must be from 10000 to 1e+12' and all(10000 <= x <= 1e+12 for x in tones_hz) }
- ${ 'Sample rate (S/s) must be from 640 to 2.5e+09' and (640 <= sample_rate_hz <= 2.5e+09) }
- ${ 'Centres (Hz) must have 0 or 1 or 2 values' and len(centers_hz) in [0, 1, 2] }
- ${ 'Centres (Hz) must be from 0 to 1e+12' and all(0 <= x <= 1e+12 for x in centers_hz) }
- ${ 'LNB oscillator (Hz) must have 0 or 1 or 2 values' and len(lo_hz) in [0, 1, 2] }
- ${ 'LNB oscillator (Hz) must be from 0 to 1e+12' and all(0 <= x <= 1e+12 for x in lo_hz) }
- ${ 'Channel delay (s) must be from -0.001 to 0.001' and (-0.001 <= channel_delay_s <= 0.001) }
- ${ 'Epoch (s) must be from 0.001 to 600' and (0.001 <= epoch_s <= 600) }
- ${ 'Search (+/- Hz) must be from 0 to 1e+12' and (0 <= search_hz <= 1e+12) }
- ${ 'Doppler rate (+/- Hz/s) must be from 0 to 13000' and (0 <= max_doppler_rate_hz_s <= 13000) }
- ${ 'Loop bandwidth (Hz) must be from 0 to 80' and (0 <= loop_bandwidth_hz <= 80) }
- ${ 'Site (deg, deg, m) must have 0 or 3 values' and len(site) in [0, 3] }
- ${ 'Site (deg, deg, m) must be from -1000 to 100000' and all(-1000 <= x <= 100000 for x in site) }
- ${ 'Elevation mask (deg) must be from 0 to 90' and (0 <= elevation_mask_deg <= 90) }
- ${ 'Elevation (deg) must be from 0 to 90' and (0 <= elevation_deg <= 90) }
- ${ 'Shell height (m) must be from 50000 to 2e+06' and (50000 <= shell_height_m <= 2e+06) }
- ${ 'False alarms per window must be from 1e-12 to 0.5' and (1e-12 <= false_alarm_rate <= 0.5) }
- ${ 'Window (s) must be from 10 to 3600' and (10 <= window_s <= 3600) }
- ${ 'Threshold (sigma) must be from 0 to 1000' and (0 <= threshold <= 1000) }
- ${ 'Hysteresis (sigma) must be from 0 to 100' and (0 <= threshold_hysteresis <= 100) }
- ${ 'High-pass (s) must be from 10 to 10000' and (10 <= high_pass_s <= 10000) }
- ${ 'Background VTEC (TECU) must be from 0 to 500' and (0 <= vtec0_tecu <= 500) }
- ${ 'Background sigma (TECU) must be from 0.01 to 500' and (0.01 <= vtec0_sigma_tecu <= 500) }
- ${ 'MCS table must be one of paper, dvbs2, dvbs2x, nr, nr256, or a CSV file' and (ladder.strip().lower() in ('paper', 'dvbs2', 'dvbs2x', 'nr', 'nr256') or '.' in ladder or '/' in ladder or __import__('os').path.isfile(ladder))
  }
- ${ 'Clear-sky Es/N0 (dB) must be from -50 to 100' and (esn0_db is None or -50 <= esn0_db <= 100) }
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
- ${ 'Clear-sky range (m) must be from 0 to 1e+12' and (0 <= clear_sky_range_m <= 1e+12) }
- ${ 'Fade scale must be from 0 to 20' and (0 <= fade_scale <= 20) }
- ${ 'System noise (K) must be from 0 to 100000' and (0 <= system_noise_k <= 100000) }
- ${ 'Pilot range must have 2 values' and len(pilot_range) in [2] }
- ${ 'Pilot range must be from 0 to 0.9' and all(0 <= x <= 0.9 for x in pilot_range) }
- ${ 'Pilot step must be from 0.001 to 0.9' and (0.001 <= pilot_step <= 0.9) }
- ${ 'Risk threshold must be from 1e-09 to 0.99' and (gate is None or 1e-09 <= gate <= 0.99) }
- ${ 'Dwell (s) must be from 0 to 1e+06' and (dwell_s is None or 0 <= dwell_s <= 1e+06) }
- ${ 'Hysteresis (dB) must be from 0 to 30' and (0 <= hysteresis_db <= 30) }
- ${ 'Pilot saturation (dB) must be from 0.01 to 100' and (0.01 <= pilot_saturation_db <= 100) }
- ${ 'Loss timeout (s) must be from 0 to 1e+06' and (0 <= loss_timeout_s <= 1e+06) }
- ${ 'Stall timeout (s) must be from 0 to 1e+06' and (0 <= stall_timeout_s <= 1e+06) }
- ${ 'Heartbeat (s) must be from 0.01 to 1e+06' and (0.01 <= heartbeat_s <= 1e+06) }
- ${ 'Uplink (Hz) must be from 0 to 1e+11' and (0 <= uplink_hz <= 1e+11) }
- ${ 'Uplink limit (dB) must be from 0 to 30' and (0 <= uplink_limit_db <= 30) }
- ${ 'The tones must differ' and len(set(tones_hz)) == len(tones_hz) }
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
- ${ 'An epoch needs 64 samples' and sample_rate_hz * epoch_s >= 64 }
- ${ 'Give one centre for each input' and len(centers_hz) in [0, 1 if wide else len(tones_hz)] }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.receiver(
        tones_hz=${tones_hz},
        sample_rate_hz=${sample_rate_hz},
        centers_hz=${centers_hz},
        lo_hz=${lo_hz},
        ladder=${ladder},
        esn0_db=${esn0_db},
        command_delay_s=${command_delay_s},
        gate=${gate},
        stall_timeout_s=${stall_timeout_s},
        preset=${preset},
        wide=${wide},
        sample_type='${sample_type}',
        inverted=${inverted},
        channel_delay_s=${channel_delay_s},
        epoch_s=${epoch_s},
        search_hz=${search_hz},
        max_doppler_rate_hz_s=${max_doppler_rate_hz_s},
        loop_bandwidth_hz=${loop_bandwidth_hz},
        trust_center=${trust_center},
        tle=${tle},
        satellite=${satellite},
        site=${site},
        elevation_mask_deg=${elevation_mask_deg},
        elevation_deg=${elevation_deg},
        combination=${ 'None' if 'paper' in preset else combination },
        shell_height_m=${shell_height_m},
        calibration=${calibration},
        detector=${ 'None' if 'paper' in preset else detector },
        false_alarm_rate=${false_alarm_rate},
        window_s=${window_s},
        threshold=${threshold},
        threshold_hysteresis=${threshold_hysteresis},
        high_pass_s=${high_pass_s},
        vtec0_tecu=${vtec0_tecu},
        vtec0_sigma_tecu=${vtec0_sigma_tecu},
        rungs=${rungs},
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
        horizon_s=${horizon_s},
        clear_sky_cn0_dbhz=${clear_sky_cn0_dbhz},
        clear_sky_level_db=${clear_sky_level_db},
        clear_sky_range_m=${clear_sky_range_m},
        fade_scale=${fade_scale},
        system_noise_k=${system_noise_k},
        pilot_range=${pilot_range},
        pilot_step=${pilot_step},
        policy=${own_policy} or ${ 'None' if 'paper' in preset else policy },
        dwell_s=${dwell_s},
        hysteresis_db=${hysteresis_db},
        pilot_saturation_db=${pilot_saturation_db},
        loss_timeout_s=${loss_timeout_s},
        heartbeat_s=${heartbeat_s},
        uplink_hz=${uplink_hz},
        uplink_limit_db=${uplink_limit_db},
    )
  callbacks:
  - set_centers_hz(${centers_hz})
  - set_esn0_db(${esn0_db})
  - set_command_delay_s(${command_delay_s})
  - set_gate(${gate})
  - set_search_hz(${search_hz})
  - set_max_doppler_rate_hz_s(${max_doppler_rate_hz_s})
  - set_loop_bandwidth_hz(${loop_bandwidth_hz})
  - set_trust_center(${trust_center})
  - set_elevation_mask_deg(${elevation_mask_deg})
  - set_elevation_deg(${elevation_deg})
  - set_false_alarm_rate(${false_alarm_rate})
  - set_threshold(${threshold})
  - set_threshold_hysteresis(${threshold_hysteresis})
  - set_base_margin_db(${base_margin_db})
  - set_margin_db_per_tecu(${margin_db_per_tecu})
  - set_margin_db_per_tecu_s(${margin_db_per_tecu_s})
  - set_operating_snr_db(${operating_snr_db})
  - set_link_rad_tecu(${link_rad_tecu})
  - set_horizon_s(${horizon_s})
  - set_dwell_s(${dwell_s})
  - set_hysteresis_db(${hysteresis_db})
  - set_pilot_saturation_db(${pilot_saturation_db})
  - set_loss_timeout_s(${loss_timeout_s})
  - set_heartbeat_s(${heartbeat_s})
  - set_uplink_limit_db(${uplink_limit_db})
documentation: |-
  Runs the five stages in one block: IQ samples go in, and MCS and pilot commands come out. With a TLE it follows the satellite's orbit too. Each stage's own block gives its equation.

  A USRP Source, a Soapy Source and a Recording Source say what they are tuned to in rx_freq tags. Behind a File Source, fill in Centres.

  Inputs
  - tone 1, tone 2: The IQ samples, at the radio's full rate.
  - elevation (message): The elevation in degrees, as for the GF Differencer.
  - report, alert (messages): A modem's reports and flare alerts, as for the Risk Estimator.

  Outputs
  - epochs: The finished records, for the Link Monitor, Epoch Fields or a File Sink.
  - cn0_1_dbhz: Tone 1's C/N0. It reads 0 while unknown.
  - cn0_2_dbhz: Tone 2's C/N0. It reads 0 while unknown.
  - locked_1: 1 while tone 1's phase is locked. It reads 0 while unknown.
  - locked_2: 1 while tone 2's phase is locked. It reads 0 while unknown.
  - dvtec_tecu: The rise of vertical TEC over its quiet background. It reads 0 while unknown.
  - z_norm: The detector's output z, in standard deviations. It reads 0 while unknown.
  - z_threshold: The threshold in force. It reads 0 while unknown.
  - alarm: 1 during an alarm. It reads 0 while unknown.
  - fade_db: How far the beacon is under its clear-sky level. It reads 99 while unknown.
  - margin_required_db: The margin that the link requires now. It reads 99 while unknown.
  - p_out: The outage risk of the clear-sky MCS at the horizon. It reads 1 while unknown.
  - efficiency_bps_hz: The rate of the commanded MCS. It reads 0 while unknown.
  - pilot_fraction: The commanded share of time for pilots. It reads 0 while unknown.
  - command (message): A dictionary at the start, on each change and as a heartbeat. Command Field picks one key for a stock block.
  - status (message): A dictionary for each second of the signal. Each warning also goes to the console when it begins and when it ends.

  Keys of a command
  - mcs, rung: The name of the MCS, and its index in the table from 0 for the most robust.
  - efficiency_bps_hz, pilot_fraction: Its rate before pilots, and the share of time for pilots.
  - uplink_db: The power that the uplink should add. It is there only with an uplink frequency.
  - p_out: The outage risk of the clear-sky MCS.
  - reason: start, step_down, step_up, pilots, uplink, heartbeat or input_lost.
  - valid_for_s: How long a transmitter may keep this command. After that it should fall back.
  - time_s, time_utc: The time of the epoch that gave the command.

  Keys of a status
  - link_state, link_reason: up, degraded or down, and why.
  - warnings: The codes of the warnings that hold. The manual's reference/warnings.md explains each.
  - command_risk: The outage risk of the commanded MCS.
  - The others are the command in force, the newest epoch's main fields and the inputs' health. The manual's station.md lists them.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Tones (Hz): The sky frequency of each tone. One tone gives the fade, and two give TEC as well.
  - Sample rate (S/s): The sample rate of the radio, the simulation or bare samples. A recording's header overrides it.
  - Centres (Hz): The frequency that each input is tuned to, on the sky or at IF. An rx_freq tag overrides it. With neither, each input is taken to be centred on its tone.
  - LNB oscillator (Hz): The LNB's oscillator: one for both tones, or one for each. It is needed where the centres are at IF.
  - MCS table: The modulation and coding schemes to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.
  - Clear-sky Es/N0 (dB): The modem's Es/N0 in clear weather. If the modem sends reports, they correct this value. The paper's table uses it only with reports. None gives 15.
  - Command delay (s): How long a command takes to act. With another table than the paper's, it is also the default horizon.
  - Risk threshold: The largest outage risk that an MCS may have and still be commanded. None gives 0.3 with the paper's table, and 0.001 with any other.
  - Stall timeout (s): When samples are this late by the computer's clock, the most robust MCS is commanded. 0 turns that off. Set it behind a radio; kaisac live uses 1.
  - Preset: paper selects the published paper's combination, detector, filter, forecast, MCS table and policy. A setting that is given as well takes precedence.
  - Both tones in one input: One wide input holds both tones.
  - Sample type: The type of the input samples.
  - Mirrored spectrum: Says that the LNB mirrors the spectrum. An oscillator above the tone implies it.
  - Channel delay (s): How much later tone 2 reaches its sampler than tone 1. It matters only under Doppler.
  - Epoch (s): The time between results. A phase log has its own.
  - Search (+/- Hz): How far from its nominal frequency a tone is sought. 0 searches the whole band.
  - Doppler rate (+/- Hz/s): The fastest change of frequency at which a tone is sought.
  - Loop bandwidth (Hz): The noise bandwidth of the phase-locked loop. 0 lets it follow the C/N0.
  - Trust a tone at 0 Hz: Says that the samples have no DC offset, as after digital downconversion. Otherwise a carrier at 0 Hz drives the link only once its phase has turned or it has faded.
  - TLE file: A file of orbital elements, as TLE or OMM. They give the elevation and the range in each epoch.
  - Satellite: The satellite's name or catalogue number, if the TLE file holds several.
  - Site (deg, deg, m): The antenna's latitude north, longitude east and height. An orbit needs it, and it tells whether an alarm comes in daylight.
  - Elevation mask (deg): With a TLE, the beacon is not used under this elevation, and a pass begins at it.
  - Elevation (deg): The satellite's elevation, where no orbit, log, stream or message gives it.
  - Combination: scaled cancels range and clock. plain is the paper's difference of the phases, and suits only a fixed path.
  - Shell height (m): The height of the thin shell that stands for the ionosphere.
  - Calibration file: A file from kaisac calibrate. It fixes the detector's threshold, and the offset of the paper's forecast.
  - Detector: adaptive tries three speeds of onset and learns the noise. paper has one fixed template.
  - False alarms per window: The chance of a false alarm in one window. The threshold follows from it.
  - Window (s): The time that the false-alarm rate refers to. It is also the length of the paper's template.
  - Threshold (sigma): A fixed threshold on the detector's output. 0 derives it from the false-alarm rate.
  - Hysteresis (sigma): An alarm ends once the detector's output has stayed this far under the threshold for 15 s.
  - High-pass (s): The time constant of the paper detector's high-pass filter.
  - Background VTEC (TECU): The quiet vertical TEC to start from. It is refined while the elevation changes.
  - Background sigma (TECU): The standard deviation of the error in that background.
  - MCS subset: The names of the only MCSs of the table to use, with commas between them. If it is empty, all are used.
  - Target BLER: A block error rate above this is an outage.
  - Filter: adaptive mixes several process noises and follows the background. paper does neither.
  - Background (s): The time constant with which the background follows TEC in quiet times.
  - Longest hold (s): The background follows again at the latest this long after an alarm began.
  - Process noise: The standard deviations per root second of the paper filter's four states: TECU, TECU/s, rad and rad/s.
  - Base margin (dB): The margin that is required in a quiet, clear sky (the paper's m0). None gives 3.2 with the paper's table, and 0 with any other.
  - Margin (dB/TECU): The margin that each TECU of dVTEC requires (k1). None gives 1.2 with the paper's table, and 1e-5 with any other.
  - Margin (dB/(TECU/s)): The margin that each TECU/s of dVTEC's rate requires (k2). None gives 22 with the paper's table, and 0 with any other.
  - Operating SNR (dB): The SNR that scales the penalty for dVTEC's uncertainty (the paper's gamma0).
  - Link phase (rad/TECU): The phase error that each TECU of that uncertainty causes on the link, whichever tones sense it. None gives 0.0215 with the paper's table, and 0 with any other.
  - Forecast: adaptive takes the exact mean and variance of the margin. paper linearises the margin.
  - Horizon (s): How far ahead the outage risk is forecast. None gives 60 with the paper's table, and the command delay with any other.
  - Clear-sky C/N0 (dB-Hz): The C/N0 from which a fade counts: one for both tones, or one for each. If it is empty, it is learned.
  - Clear-sky level (dB): The level from which a fade counts, for an input that gives a level or an SNR. Watts count as dBm.
  - Clear-sky range (m): With a TLE, the range at which the clear-sky level and Es/N0 hold. 0 means overhead.
  - Fade scale: The link's fade divided by the beacon's, for a link at another frequency. 0 leaves the fade out.
  - System noise (K): The link's noise temperature in a clear sky. It gives the noise that rain adds, which a level lacks and a C/N0 or an Es/N0 includes. 0 leaves that noise out.
  - Pilot range: The least and the largest pilot fraction of the paper's table.
  - Pilot step: The step in which the pilot fraction of the paper's table moves.
  - Policy: risk takes the fastest MCS whose outage risk is under the risk threshold. paper is the paper's Algorithm 1. Outside GRC it can also be a Python function, or FILE.py:NAME.
  - Own policy: A function from a Python Module block, such as my_module.my_policy, which takes the place of Policy. It gets a kaisac.PolicyInput, and returns an MCS.
  - Dwell (s): How long a faster MCS must stay safe before it is commanded. None gives 10 with the paper's table, and 0.2 with any other.
  - Hysteresis (dB): The spare margin that a step up needs.
  - Pilot saturation (dB): The required margin at which the pilot fraction is half way through its range.
  - Loss timeout (s): After this long with no level, TEC or report, the most robust MCS is commanded.
  - Heartbeat (s): An unchanged command is repeated this often. Each is valid for a little longer.
  - Uplink (Hz): The uplink's frequency. With it, each command says how much power to add. 0 turns that off.
  - Uplink limit (dB): The most power that is added to the uplink.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
