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
- id: gold_code
  label: Gold code
  dtype: int
  default: '0'
  category: Advanced
  hide: part
- id: short_frames
  label: Short frames
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
- id: dummy_frames
  label: Dummy frames
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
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
- id: stream
  label: Stream
  dtype: enum
  default: bytes
  options:
  - bytes
  - transport
  - packets
  option_labels:
  - Any bytes
  - MPEG transport stream
  - IP packets (GSE)
inputs:
- domain: stream
  dtype: byte
  hide: ${ stream == 'packets' }
- id: command
  domain: message
  optional: true
- id: packets
  domain: message
  optional: true
  hide: ${ stream != 'packets' }
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ 'Symbol rate (sym/s) must be from 1000 to 1e+09' and (1000 <= symbol_rate_hz <= 1e+09) }
- ${ 'Gold code must be from 0 to 262141' and (0 <= gold_code <= 262141) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.dvbs2_modulator(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
        short_frames=${short_frames},
        dummy_frames=${dummy_frames},
        rolloff=${rolloff},
        stream='${stream}',
    )
  callbacks: []
documentation: |-
  Turns data into DVB-S2 frames, with one complex sample for each symbol.

  Its stream is any bytes, an MPEG transport stream, or IP packets as PDUs on the port `packets`. While that pauses, it sends dummy frames.

  It takes its MODCOD and pilots from the message port `command`, and changes them between frames. It sends QPSK 1/4 with pilots before the first command, after one that it cannot obey, and once a command's valid_for_s has run out.

  Symbol rate (sym/s): Of the DVB-S2 link. It times commands and reports.
  Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
  Short frames: 16,200 bits in place of 64,800; they need 0.3 dB more.
  Dummy frames: Keeps the carrier up while the input pauses.
file_format: 1
