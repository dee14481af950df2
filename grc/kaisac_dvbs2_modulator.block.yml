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
- id: mcs
  label: MCS
  dtype: string
  default: QPSK 1/4
  options:
  - QPSK 1/4
  - QPSK 1/3
  - QPSK 2/5
  - QPSK 1/2
  - QPSK 3/5
  - QPSK 2/3
  - QPSK 3/4
  - QPSK 4/5
  - QPSK 5/6
  - QPSK 8/9
  - QPSK 9/10
  - 8PSK 3/5
  - 8PSK 2/3
  - 8PSK 3/4
  - 8PSK 5/6
  - 8PSK 8/9
  - 8PSK 9/10
  - 16APSK 2/3
  - 16APSK 3/4
  - 16APSK 4/5
  - 16APSK 5/6
  - 16APSK 8/9
  - 16APSK 9/10
  - 32APSK 3/4
  - 32APSK 4/5
  - 32APSK 5/6
  - 32APSK 8/9
  - 32APSK 9/10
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
        mcs=${mcs},
        rolloff=${rolloff},
        short_frames=${short_frames},
        dummy_frames=${dummy_frames},
    )
  callbacks:
  - set_mcs(${mcs})
documentation: |-
  Turns data into DVB-S2 frames, and changes the MODCOD between frames as commanded. It falls back to QPSK 1/4 with pilots if a command is invalid, or if a command's valid_for_s has expired.

  Inputs
  - in: The bytes to send.
  - command (message): From an MCS Controller whose MCS table is dvbs2.
  - packets (message): IP packets as PDUs, instead of the byte stream.

  Outputs
  - out: One complex sample for each symbol.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Symbol rate (sym/s): The symbol rate of the DVB-S2 link. The blocks also use it as their clock, to expire commands and to schedule reports.
  - Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
  - Stream: The kind of data that is sent.
  - MCS: The MODCOD that is sent, with pilots, until a command arrives.
  - Roll-off: The roll-off that is signalled in the frame headers. You must add the pulse-shaping filter yourself.
  - Short frames: Sends frames of 16,200 bits instead of 64,800. They need 0.3 dB more Es/N0.
  - Dummy frames: Sends dummy frames while no input is available so that the carrier stays on.
file_format: 1
