# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_gf_differencer
label: GF Differencer
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: elevation_deg
  label: Elevation (deg)
  dtype: real
  default: '40'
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
- id: shell_height_m
  label: Shell height (m)
  dtype: real
  default: '350000'
  category: Advanced
  hide: part
- id: elevation_input
  label: Elevation stream
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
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
  dtype: f64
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
    kaisac.gf_differencer(
        elevation_deg=${elevation_deg},
        combination=${combination},
        shell_height_m=${shell_height_m},
        elevation_input=${elevation_input},
    )
  callbacks:
  - set_elevation_deg(${elevation_deg})
documentation: |-
  Combines the two phases so that range and clock cancel, and gives slant TEC.

  It starts a new arc at each slip or gap, and gives no TEC while the tones are incoherent. The elevation comes from the first of these that it has: the stream input, the last message, the epochs themselves, and the setting.

  Elevation (deg): Used where no orbit, log, stream or message gives it. Can change while running.
  Combination: scaled cancels range and clock. plain is the paper's difference, for a fixed path.
  Shell height (m): Of the thin shell that stands for the ionosphere.
  Elevation stream: Adds an input with a float for each epoch.
file_format: 1
