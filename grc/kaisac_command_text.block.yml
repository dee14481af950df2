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
  Turns each command or report into a line of text. To show the text, connect Message Pair to Var and give it the ID of a QT GUI Label as its variable.

  Inputs
  - command (message): The MCS Controller's commands, or the DVB-S2 Receiver's reports.

  Outputs
  - text (message): A pair whose second part is the text.
file_format: 1
