id: kaisac_command_text
label: Command Text
category: '[Ka ISAC]'
flags: [python]
inputs:
- {domain: message, id: command}
outputs:
- {domain: message, id: text, optional: true}
templates:
  imports: from gnuradio import kaisac
  make: kaisac.command_text()
documentation: |-
  Puts each command into words. To show them, connect Message Pair to Var, and name a QT GUI Label
  of type String as its variable.
file_format: 1
