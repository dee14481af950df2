# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_onset_detector
label: 3. Onset Detector
category: '[Ka ISAC]/Five Stages'
flags:
- python
parameters:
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
  hide: ${ 'none' if 'paper' not in preset else 'all' }
- id: false_alarm_rate
  label: False alarms per window
  dtype: real
  default: '0.001'
  hide: ${ 'none' if not threshold else 'all' }
- id: threshold
  label: Threshold (sigma)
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
- id: calibration
  label: Calibration file
  dtype: file_open
  default: ''
  category: More
  hide: part
- id: window_s
  label: Window (s)
  dtype: real
  default: '200'
  category: More
  hide: part
- id: threshold_hysteresis
  label: Hysteresis (sigma)
  dtype: real
  default: '0.7'
  category: More
  hide: part
- id: high_pass_s
  label: High-pass (s)
  dtype: real
  default: '200'
  category: More
  hide: ${ 'part' if 'paper' in detector + preset else 'all' }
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
outputs:
- label: epochs
  domain: stream
  dtype: ''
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
- ${ 'Background sigma (TECU) must be from 0.01 to 500' and (0.01 <= vtec0_sigma_tecu <= 500) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.onset_detector(
        detector=${ 'None' if 'paper' in preset else detector },
        false_alarm_rate=${false_alarm_rate},
        threshold=${threshold},
        preset=${preset},
        calibration=${calibration},
        window_s=${window_s},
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
  Raises an alarm when TEC starts to rise as it does in a solar flare. It fits the recent TEC with a linear trend plus a rise of 20, 60 or 180 s, and uses the rise that fits best.

      z = fitted rise / its standard deviation
      alarm = z > threshold

  The threshold is calculated from the false-alarm rate, so no calibration is needed. The detector needs about a minute of TEC before it can raise an alarm.

  Inputs
  - epochs: From the GF Differencer.

  Outputs
  - epochs: For the Risk Estimator.
  - z_norm: The detector's output z, in standard deviations. It reads 0 while unknown.
  - z_threshold: The current threshold. It reads 0 while unknown.
  - alarm: 1 during an alarm. It reads 0 while unknown.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Detector: The detector 'adaptive' tests three rise times and estimates the noise by itself. The detector 'paper' uses one fixed template.
  - False alarms per window: The probability of a false alarm in one window. The detector's threshold is calculated from it.
  - Threshold (sigma): A fixed threshold for the detector's output. With 0, the threshold is calculated from the false-alarm rate.
  - Preset: The value 'paper' selects the published paper's phase combination, detector, filter, forecast, MCS table and policy. A setting that you give explicitly overrides the preset.
  - Calibration file: A file written by kaisac calibrate. It sets the detector's threshold, and the constant offset in the paper's forecast.
  - Window (s): The length of the window to which the false-alarm rate refers. It is also the length of the paper's template.
  - Hysteresis (sigma): An alarm ends when the detector's output has stayed this far below the threshold for 15 s.
  - High-pass (s): The time constant of the high-pass filter in the paper's detector.
  - Background VTEC (TECU): The initial estimate of the vertical TEC of the quiet ionosphere. The estimate is refined while the elevation changes.
  - Background sigma (TECU): The uncertainty of the initial background VTEC, as a standard deviation.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
