# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_dvbs2acm_command
label: DVB-S2 ACM Command
category: '[Ka ISAC]/DVB-S2'
flags:
- python
parameters:
- dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  id: short_frames
  label: Short frames
inputs:
- id: command
  domain: message
  optional: true
outputs:
- id: cmd
  domain: message
  optional: true
asserts: []
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.dvbs2acm_command(
        short_frames=${short_frames},
    )
  callbacks: []
documentation: |-
  Converts commands for the transmitter of gr-dvbs2acm. Short frames have no rate 9/10, so 8/9 is sent instead. That transmitter cannot change its pilots.

      cmd = 2 * MODCOD number, plus 1 for short frames

  Inputs
  - command (message): From an MCS Controller whose MCS table is dvbs2.

  Outputs
  - cmd (message): A uint64 for the cmd port of gr-dvbs2acm.

  Parameters (none of them can change while the flowgraph runs)
  - Short frames: Sends frames of 16,200 bits instead of 64,800. They need 0.3 dB more Es/N0.
file_format: 1
