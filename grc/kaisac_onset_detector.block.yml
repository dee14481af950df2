# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_onset_detector
label: Onset Detector
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
  category: Advanced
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
  category: Advanced
  hide: part
- id: false_alarm_rate
  label: False alarms per window
  dtype: real
  default: '0.001'
- id: window_s
  label: Window (s)
  dtype: real
  default: '200'
  category: Advanced
  hide: part
- id: threshold
  label: Threshold (sigma)
  dtype: real
  default: '0'
- id: threshold_hysteresis
  label: Hysteresis (sigma)
  dtype: real
  default: '0.7'
  category: Advanced
  hide: part
- id: high_pass_s
  label: High-pass (s)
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
outputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
  optional: true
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
asserts:
- ${ 'False alarms per window must be from 1e-12 to 0.5' and (1e-12 <= false_alarm_rate <= 0.5) }
- ${ 'Window (s) must be from 10 to 3600' and (10 <= window_s <= 3600) }
- ${ 'Threshold (sigma) must be from 0 to 1000' and (0 <= threshold <= 1000) }
- ${ 'Hysteresis (sigma) must be from 0 to 100' and (0 <= threshold_hysteresis <= 100) }
- ${ 'High-pass (s) must be from 10 to 10000' and (10 <= high_pass_s <= 10000) }
- ${ 'Background VTEC (TECU) must be from 0 to 500' and (0 <= vtec0_tecu <= 500) }
- ${ 'Its sigma (TECU) must be from 0.01 to 500' and (0.01 <= vtec0_sigma_tecu <= 500) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.onset_detector(
        calibration=${calibration},
        detector=${detector},
        false_alarm_rate=${false_alarm_rate},
        window_s=${window_s},
        threshold=${threshold},
        threshold_hysteresis=${threshold_hysteresis},
        high_pass_s=${high_pass_s},
        vtec0_tecu=${vtec0_tecu},
        vtec0_sigma_tecu=${vtec0_sigma_tecu},
    )
  callbacks:
  - set_false_alarm_rate(${false_alarm_rate})
  - set_threshold(${threshold})
  - set_threshold_hysteresis(${threshold_hysteresis})
documentation: |-
  Raises an alarm when TEC starts to rise as it does in a flare.

  The threshold follows from the false-alarm rate. No calibration is needed.

  Calibration file: From kaisac calibrate. It freezes the threshold, and the paper forecast's offset.
  Detector: adaptive tries three speeds of onset and learns the noise. paper has one fixed template.
  False alarms per window: The chance of a false alarm in one window. The threshold follows from it. Can change while running.
  Window (s): The span that false_alarm_rate refers to, and the length of the paper's template.
  Threshold (sigma): A fixed threshold on z_norm; 0 derives it from false_alarm_rate. Can change while running.
  Hysteresis (sigma): An alarm ends once z_norm has stayed this far under the threshold for 15 s. Can change while running.
  High-pass (s): The time constant of the paper detector's high-pass filter.
  Background VTEC (TECU): The quiet vertical TEC to start from. It is refined while the elevation changes.
  Its sigma (TECU): How far vtec0_tecu may be off.
file_format: 1
