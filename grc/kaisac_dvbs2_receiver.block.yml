# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_dvbs2_receiver
label: DVB-S2 Receiver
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
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: offset_hz
  label: Carrier's offset (Hz)
  dtype: real
  default: '0'
- id: search_hz
  label: Search (+/- Hz)
  dtype: raw
  default: None
  hide: part
- id: input_stream
  label: Input stream
  dtype: raw
  default: None
  hide: part
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: byte
- label: symbols
  domain: stream
  dtype: complex
  optional: true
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
    kaisac.grc.dvbs2_receiver(
        symbol_rate_hz=${symbol_rate_hz},
        gold_code=${gold_code},
        sample_rate_hz=${sample_rate_hz},
        offset_hz=${offset_hz},
        search_hz=${search_hz},
        input_stream=${input_stream},
    )
  callbacks:
  - set_symbol_rate_hz(${symbol_rate_hz})
  - set_offset_hz(${offset_hz})
  - set_search_hz(${search_hz})
  - set_input_stream(${input_stream})
documentation: |-
  Receives a DVB-S2 carrier from a radio's samples, and follows its changes of MODCOD.

  Inputs
  - in: The IQ samples.

  Outputs
  - out: The packets of a transport stream, or the bytes of any other stream.
  - symbols: Some symbols of each frame with the carrier's phase removed, for a QT GUI Constellation Sink.
  - report (message): The lock, the Es/N0 and the lost frames, for the Risk Estimator.
  - packets (message): IP packets as PDUs.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Symbol rate (sym/s): The symbol rate of the DVB-S2 link. The blocks also use it as their clock, to expire commands and to schedule reports.
  - Gold code: The number of the physical layer's scrambling code. Nearly all links use 0.
  - Sample rate (S/s): The sample rate of the input. It must be at least (1 + roll-off) times the symbol rate.
  - Carrier's offset (Hz): The receiver searches for the carrier within half the symbol rate of this frequency.
  - Search (+/- Hz): Widens the search for the carrier, for an LNB with a large frequency error. 0 searches the whole band.
  - Input stream: The input stream (ISI) to decode, if the carrier has several. None selects the first one received.
file_format: 1
