# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_dvbs2_decoder
label: DVB-S2 Decoder
category: '[Ka ISAC]/DVB-S2'
flags:
- python
parameters:
- id: symbol_rate_hz
  label: Symbol rate (sym/s)
  dtype: real
  default: '100000'
  hide: none
- id: gold_code
  label: Gold code
  dtype: int
  default: '0'
  hide: none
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
    kaisac.grc.dvbs2_decoder(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
    )
  callbacks: []
documentation: |-
  Finds and decodes DVB-S2 frames of any MODCOD. It has no timing recovery, so it suits a simulated channel. For a radio's samples, use the DVB-S2 Receiver.

  Inputs
  - in: One complex sample for each symbol.

  Outputs
  - out: The bytes of the frames that were decoded.
  - report (message): The Es/N0, the lost frames and the phase noise, for the Risk Estimator.

  Parameters (none of them can change while the flowgraph runs)
  - Symbol rate (sym/s): The symbol rate of the DVB-S2 link. The blocks also use it as their clock, to expire commands and to schedule reports.
  - Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
file_format: 1
