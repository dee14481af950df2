# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_gf_differencer
label: 2. GF Differencer
category: '[Ka ISAC]/Five Stages'
flags:
- python
parameters:
- id: elevation_deg
  label: Elevation (deg)
  dtype: real
  default: '40'
  hide: none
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
  hide: ${ 'none' if 'paper' not in preset else 'all' }
- id: shell_height_m
  label: Shell height (m)
  dtype: real
  default: '350000'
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
  id: elevation_input
  label: Elevation stream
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
- label: elevation_deg
  domain: stream
  dtype: float
  hide: ${ not elevation_input }
- id: elevation
  domain: message
  optional: true
outputs:
- label: epochs
  domain: stream
  dtype: ''
  vlen: 64
  optional: true
- label: dstec_tecu
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
asserts:
- ${ 'Elevation (deg) must be from 0 to 90' and (0 <= elevation_deg <= 90) }
- ${ 'Shell height (m) must be from 50000 to 2e+06' and (50000 <= shell_height_m <= 2e+06) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.gf_differencer(
        elevation_deg=${elevation_deg},
        combination=${ 'None' if 'paper' in preset else combination },
        shell_height_m=${shell_height_m},
        preset=${preset},
        elevation_input=${elevation_input},
    )
  callbacks:
  - set_elevation_deg(${elevation_deg})
documentation: |-
  Combines the two tones' phases so that range, troposphere and clock cancel. This geometry-free (GF) phase changes only with the total electron content (TEC) along the path.

      GF phase = phase1 - (f1 / f2) phase2
      slant TEC = GF phase / gain
      gain = 2 pi 40.3e16 / c * (1 / f1 - f1 / f2^2) rad/TECU

  The gain is -0.0215 rad/TECU for 20.2 and 19.7 GHz. A cycle slip or a gap starts a new arc, which is a stretch of unbroken phase. If the tones drift apart, the block gives no TEC.

  Inputs
  - epochs: From the Beacon Tracker, from Orbit Geometry or from Epochs from Floats.
  - elevation (message): The elevation in degrees, as a number, a pair that contains a number, or a dictionary with the key elevation_deg. The stream input has the highest priority, followed by this message, Orbit Geometry and the Elevation parameter.

  Outputs
  - epochs: For the Onset Detector. Use Epoch Fields to read gf_phase_rad.
  - dstec_tecu: The change of slant TEC since the arc began. It reads 0 while unknown.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Elevation (deg): The satellite's elevation. It is used only if no orbit, log column, input stream or message provides one.
  - Combination: How the two phases are combined. The method 'scaled' cancels changes of range and clock. The method 'plain' is the paper's simple phase difference, and works only if the range is constant.
  - Shell height (m): The height of the ionosphere in the thin-shell model, which converts slant TEC to vertical TEC.
  - Preset: The value 'paper' selects the published paper's phase combination, detector, filter, forecast, MCS table and policy. A setting that you give explicitly overrides the preset.
  - Elevation stream: Adds an input that takes the elevation as a float for each epoch.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
