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
  hide: part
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
- id: horizon_s
  label: Forecast horizon (s)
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
  hide: part
- id: pilot_step
  label: Pilot step
  dtype: real
  default: '0.01'
  category: Control
  hide: part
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
  label: Hold-off time (s)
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
- ${ 'Pilot range must have 2 values' and len(pilot_range) in [2] }
- ${ 'Pilot range must be from 0 to 0.9' and all(0 <= x <= 0.9 for x in pilot_range) }
- ${ 'Pilot step must be from 0.001 to 0.9' and (0.001 <= pilot_step <= 0.9) }
- ${ 'Risk threshold must be from 1e-09 to 0.99' and (gate is None or 1e-09 <= gate <= 0.99) }
- ${ 'Hold-off time (s) must be from 0 to 1e+06' and (dwell_s is None or 0 <= dwell_s <= 1e+06) }
- ${ 'Hysteresis (dB) must be from 0 to 30' and (0 <= hysteresis_db <= 30) }
- ${ 'Pilot saturation (dB) must be from 0.01 to 100' and (0.01 <= pilot_saturation_db <= 100) }
- ${ 'Loss timeout (s) must be from 0 to 1e+06' and (0 <= loss_timeout_s <= 1e+06) }
- ${ 'Stall timeout (s) must be from 0 to 1e+06' and (0 <= stall_timeout_s <= 1e+06) }
- ${ 'Heartbeat (s) must be from 0.01 to 1e+06' and (0.01 <= heartbeat_s <= 1e+06) }
- ${ 'Uplink (Hz) must be from 0 to 1e+11' and (0 <= uplink_hz <= 1e+11) }
- ${ 'Uplink limit (dB) must be from 0 to 30' and (0 <= uplink_limit_db <= 30) }
- ${ 'The tones must differ' and len(set(tones_hz)) == len(tones_hz) }
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
- ${ 'An epoch needs at least 64 samples' and sample_rate_hz * epoch_s >= 64 }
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
  Runs the five stages in one block: IQ samples go in, and MCS and pilot commands come out. With a TLE, it also follows the satellite's orbit. The documentation of each stage's own block gives that stage's equation.

  A USRP Source, a Soapy Source and a Recording Source provide their centre frequency in rx_freq tags. With a File Source, fill in Centres.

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
  - z_threshold: The current threshold. It reads 0 while unknown.
  - alarm: 1 during an alarm. It reads 0 while unknown.
  - fade_db: How far the beacon is below its clear-sky level. It reads 99 while unknown.
  - margin_required_db: The margin that the link requires now. It reads 99 while unknown.
  - p_out: The outage risk of the clear-sky MCS at the forecast horizon. It reads 1 while unknown.
  - efficiency_bps_hz: The spectral efficiency of the commanded MCS. It reads 0 while unknown.
  - pilot_fraction: The commanded share of time for pilots. It reads 0 while unknown.
  - command (message): A dictionary that is sent at the start, on each change, and periodically as a heartbeat. Command Field extracts one key for a standard block.
  - status (message): A dictionary that is sent after each second of signal time. Each warning is also printed to the console when it begins and when it ends.

  Keys of a command
  - mcs, rung: The name of the MCS, and its index in the MCS table. The most robust MCS has index 0.
  - efficiency_bps_hz, pilot_fraction: The spectral efficiency without pilots, and the share of time for pilots.
  - uplink_db: The power that the uplink should add. The key is present only if an uplink frequency is set.
  - p_out: The outage risk of the clear-sky MCS.
  - reason: start, step_down, step_up, pilots, uplink, heartbeat or input_lost.
  - valid_for_s: How long a transmitter may keep this command. After that time, it should fall back to its most robust MCS.
  - time_s, time_utc: The time of the epoch that gave the command.

  Keys of a status
  - link_state, link_reason: up, degraded or down, and why.
  - warnings: The codes of the active warnings. The manual's reference/warnings.md explains each.
  - command_risk: The outage risk of the commanded MCS.
  - The other keys give the current command, the main fields of the newest epoch, and the health of the inputs. The manual's reference/station.md lists them.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Tones (Hz): The frequency of each tone at the antenna. One tone is enough to measure the fade. Two tones also give TEC.
  - Sample rate (S/s): The sample rate of the radio, the simulation or a file of raw samples. A recording's header overrides it.
  - Centres (Hz): The centre frequency of each input, either at the antenna or at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is assumed to be centred on its tone.
  - LNB oscillator (Hz): The frequency of the LNB's local oscillator. Give one value for both tones, or one for each. It is needed if the centre frequencies are at IF.
  - MCS table: The table of modulation and coding schemes to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.
  - Clear-sky Es/N0 (dB): The modem's Es/N0 in clear weather. If the modem sends reports, they correct this value. With the paper's MCS table, it is used only if there are reports. None gives 15.
  - Command delay (s): The time from sending a command until the transmitter applies it. With any MCS table other than the paper's, it is also the default forecast horizon.
  - Risk threshold: An MCS is commanded only if its outage risk is at most this value. None gives 0.3 with the paper's MCS table, and 0.001 with any other.
  - Stall timeout (s): If samples are overdue by this long on the computer's clock, the most robust MCS is commanded. 0 disables the check. Set it whenever the input is a radio; kaisac live then uses 1 by default.
  - Preset: The value 'paper' selects the published paper's phase combination, detector, filter, forecast, MCS table and policy. A setting that you give explicitly overrides the preset.
  - Both tones in one input: Uses one wideband input that carries both tones.
  - Sample type: The type of the input samples.
  - Mirrored spectrum: Set this if the LNB inverts the spectrum. Inversion is assumed automatically if the oscillator's frequency is above the tone's.
  - Channel delay (s): The extra delay of tone 2 relative to tone 1 in the receiver's cables and filters. It matters only if there is a Doppler shift.
  - Epoch (s): The time step of the results. A phase log keeps its own time step.
  - Search (+/- Hz): How far from a tone's nominal frequency the tracker searches. 0 searches the whole band.
  - Doppler rate (+/- Hz/s): The largest frequency drift that the tracker allows for when it searches for a tone.
  - Loop bandwidth (Hz): The noise bandwidth of the phase-locked loop. With 0, the bandwidth adapts to the C/N0.
  - Trust a tone at 0 Hz: Set this if the samples have no DC offset, for example after digital downconversion. Otherwise a carrier at 0 Hz is used for link adaptation only after its phase has changed or it has faded.
  - TLE file: A file of orbital elements, in TLE or OMM format. The elevation and the range in each epoch are calculated from it.
  - Satellite: The satellite's name or catalogue number, if the TLE file holds several.
  - Site (deg, deg, m): The antenna's latitude (north), longitude (east) and height. It is required with a TLE. It is also used to tell whether an alarm occurs in daylight.
  - Elevation mask (deg): The lowest elevation at which the beacon is used. A pass begins and ends at this elevation. It applies only with a TLE.
  - Elevation (deg): The satellite's elevation. It is used only if no orbit, log column, input stream or message provides one.
  - Combination: How the two phases are combined. The method 'scaled' cancels changes of range and clock. The method 'plain' is the paper's simple phase difference, and works only if the range is constant.
  - Shell height (m): The height of the ionosphere in the thin-shell model, which converts slant TEC to vertical TEC.
  - Calibration file: A file written by kaisac calibrate. It sets the detector's threshold, and the constant offset in the paper's forecast.
  - Detector: The detector 'adaptive' tests three rise times and estimates the noise by itself. The detector 'paper' uses one fixed template.
  - False alarms per window: The probability of a false alarm in one window. The detector's threshold is calculated from it.
  - Window (s): The length of the window to which the false-alarm rate refers. It is also the length of the paper's template.
  - Threshold (sigma): A fixed threshold for the detector's output. With 0, the threshold is calculated from the false-alarm rate.
  - Hysteresis (sigma): An alarm ends when the detector's output has stayed this far below the threshold for 15 s.
  - High-pass (s): The time constant of the high-pass filter in the paper's detector.
  - Background VTEC (TECU): The initial estimate of the vertical TEC of the quiet ionosphere. The estimate is refined while the elevation changes.
  - Background sigma (TECU): The uncertainty of the initial background VTEC, as a standard deviation.
  - MCS subset: Restricts the table to these MCSs. Separate their names with commas. If it is empty, all MCSs are used.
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
  - Forecast horizon (s): How far ahead the outage risk is forecast. None gives 60 with the paper's MCS table, and the command delay with any other.
  - Clear-sky C/N0 (dB-Hz): The beacon's C/N0 in clear weather, from which fades are measured. Give one value for both tones, or one for each. If it is empty, the value is learned from the signal.
  - Clear-sky level (dB): The beacon's level in clear weather, for an input that gives a level or an SNR instead of a C/N0. If the input is in watts, give this value in dBm.
  - Clear-sky range (m): The distance to the satellite at which the clear-sky level and Es/N0 apply. It is used only with a TLE. 0 means the distance when the satellite is overhead.
  - Fade scale: The link's fade in dB divided by the beacon's fade in dB, for a link at another frequency. 0 makes the link ignore fades.
  - System noise (K): The link's system noise temperature in clear weather. It is used to calculate how much rain raises the noise. A C/N0 or an Es/N0 includes that rise, but a level does not. 0 ignores the noise from rain.
  - Pilot range: The smallest and the largest pilot fraction, for the paper's MCS table.
  - Pilot step: The step size of the pilot fraction, for the paper's MCS table.
  - Policy: The rule that chooses the MCS. The policy 'risk' takes the fastest MCS whose outage risk is below the risk threshold. The policy 'paper' is the paper's Algorithm 1. Outside GRC, you can also give a Python function or FILE.py:NAME.
  - Own policy: A function from a Python Module block, such as my_module.my_policy, which takes the place of Policy. It gets a kaisac.PolicyInput, and returns an MCS.
  - Hold-off time (s): How long the risk of a faster MCS must stay acceptable before that MCS is commanded. None gives 10 with the paper's MCS table, and 0.2 with any other.
  - Hysteresis (dB): The extra margin that is needed to step up to a faster MCS.
  - Pilot saturation (dB): The required margin at which the pilot fraction reaches the middle of its range.
  - Loss timeout (s): If no level, TEC or modem report arrives for this long, the most robust MCS is commanded.
  - Heartbeat (s): An unchanged command is repeated at this interval. Each command stays valid for slightly longer than the interval.
  - Uplink (Hz): The uplink's frequency, for uplink power control. If it is set, each command says how much power to add. 0 disables power control.
  - Uplink limit (dB): The largest extra power that a command may ask of the uplink.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
