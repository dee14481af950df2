# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_dvbs2_modulator
label: DVB-S2 Modulator
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: symbol_rate_hz
  label: Symbol rate (sym/s)
  dtype: real
  default: '100000'
- id: rolloff
  label: Roll-off
  dtype: enum
  default: '0.35'
  options:
  - '0.35'
  - '0.25'
  - '0.2'
  option_labels:
  - '0.35'
  - '0.25'
  - '0.2'
inputs:
- domain: stream
  dtype: byte
- id: command
  domain: message
  optional: true
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ 'Symbol rate (sym/s) must be from 1000 to 1e+09' and (1000 <= symbol_rate_hz <= 1e+09) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.dvbs2_modulator(
        symbol_rate_hz=${symbol_rate_hz},
        rolloff=${rolloff},
    )
  callbacks: []
documentation: |-
  Turns bytes into DVB-S2 frames, with one complex sample for each symbol.

  It takes its MODCOD and pilots from the message port `command`, and changes them between frames. It sends QPSK 1/4 with pilots before the first command, after one that it cannot obey, and once a command's valid_for_s has run out.

  Symbol rate (sym/s): Of the DVB-S2 link. It times commands and reports.
file_format: 1
