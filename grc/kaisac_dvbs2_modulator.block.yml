# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_dvbs2_modulator
label: DVB-S2 Modulator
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
- id: rolloff
  label: Roll-off
  dtype: enum
  default: '0.35'
  options:
  - '0.35'
  - '0.25'
  - '0.2'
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
- dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  id: dummy_frames
  label: Dummy frames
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
    kaisac.grc.dvbs2_modulator(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
        stream='${stream}',
        rolloff=${rolloff},
        short_frames=${short_frames},
        dummy_frames=${dummy_frames},
    )
  callbacks: []
documentation: |-
  Turns data into DVB-S2 frames, and changes the MODCOD between frames as it is commanded. It sends QPSK 1/4 with pilots before the first command, after a command that it cannot obey, and once a command's valid_for_s has run out.

  Inputs
  - in: The bytes to send.
  - command (message): From an MCS Controller whose MCS table is dvbs2.
  - packets (message): IP packets as PDUs, in place of the bytes.

  Outputs
  - out: One complex sample for each symbol.

  Parameters (none of them can change while the flowgraph runs)
  - Symbol rate (sym/s): The symbol rate of the DVB-S2 link. It also times the commands and the reports.
  - Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
  - Stream: The kind of data that is sent.
  - Roll-off: The roll-off that the frames announce. Your own filter shapes the pulses.
  - Short frames: Sends frames of 16,200 bits in place of 64,800. They need 0.3 dB more.
  - Dummy frames: Keeps the carrier up with dummy frames while the input pauses.
file_format: 1
