# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_dvbs2_decoder
label: DVB-S2 Decoder
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: symbol_rate_hz
  label: Symbol rate (sym/s)
  dtype: real
  default: '100000'
- id: gold_code
  label: Gold code
  dtype: int
  default: '0'
  category: Advanced
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: byte
- id: report
  domain: message
  optional: true
asserts:
- ${ 'Symbol rate (sym/s) must be from 1000 to 1e+09' and (1000 <= symbol_rate_hz <= 1e+09) }
- ${ 'Gold code must be from 0 to 262141' and (0 <= gold_code <= 262141) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.dvbs2_decoder(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
    )
  callbacks: []
documentation: |-
  Finds and decodes DVB-S2 frames of any MODCOD, and gives the bytes of those that work.

  It takes one sample for each symbol, and has no timing recovery. The message port `report` gives Es/N0, lost frames and phase noise in the form that the receiver takes.

  Symbol rate (sym/s): Of the DVB-S2 link. It times commands and reports.
  Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
file_format: 1
