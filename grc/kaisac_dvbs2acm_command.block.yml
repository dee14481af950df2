id: kaisac_dvbs2acm_command
label: DVB-S2 ACM Command
category: '[Ka ISAC]'
flags: [python]
parameters:
- id: short_frames
  label: FEC frames
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Normal, Short]
inputs:
- {domain: message, id: command}
outputs:
- {domain: message, id: cmd, optional: true}
templates:
  imports: from gnuradio import kaisac
  make: kaisac.dvbs2acm_command(short_frames=${short_frames})
documentation: |-
  Turns commands into what the cmd port of gr-dvbs2acm takes. Set the controller's ladder to dvbs2.
  Short frames have no rate 9/10, so 8/9 is sent instead. The port cannot change the pilots.
file_format: 1
