# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_command_text
label: Command Text
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters: []
inputs:
- id: command
  domain: message
  optional: true
outputs:
- id: text
  domain: message
  optional: true
asserts: []
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.command_text(
    )
  callbacks: []
documentation: |-
  Puts each command or report into words. To show them, connect Message Pair to Var, and name a QT GUI Label as its variable.

  Inputs
  - command (message): The MCS Controller's commands, or the DVB-S2 Receiver's reports.

  Outputs
  - text (message): A pair whose second part is the text.
file_format: 1
