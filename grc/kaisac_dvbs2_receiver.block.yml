# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_dvbs2_receiver
label: DVB-S2 Receiver
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: symbol_rate_hz
  label: Symbol rate (sym/s)
  dtype: real
  default: '100000'
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: offset_hz
  label: Carrier's offset (Hz)
  dtype: real
  default: '0'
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
- id: packets
  domain: message
  optional: true
asserts:
- ${ 'Symbol rate (sym/s) must be from 1000 to 1e+09' and (1000 <= symbol_rate_hz <= 1e+09) }
- ${ 'Gold code must be from 0 to 262141' and (0 <= gold_code <= 262141) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.dvbs2_receiver(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
        sample_rate_hz=${sample_rate_hz},
        offset_hz=${offset_hz},
    )
  callbacks: []
documentation: |-
  Receives a DVB-S2 carrier from a radio's samples, whatever its MODCOD does.

  It takes from 2 samples for each symbol, which is the default, and finds a carrier within half the symbol rate of offset_hz. It gives the packets of a transport stream, or the bytes of any other. The port `packets` gives IP packets as PDUs, and `report` the link's state.

  Symbol rate (sym/s): Of the DVB-S2 link. It times commands and reports.
  Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
file_format: 1
