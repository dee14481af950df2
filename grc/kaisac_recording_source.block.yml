# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_recording_source
label: Recording Source
category: '[Ka ISAC]/Sources'
flags:
- python
parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: channel
  label: Channel
  dtype: int
  default: '1'
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: none
- id: sample_format
  label: Sample format
  dtype: string
  default: ''
  hide: ${ ('none' if sample_format else 'part') }
inputs: []
outputs:
- domain: stream
  dtype: complex
  label: samples
asserts:
- ${ 'Sample rate (S/s) must be from 640 to 2.5e+09' and (640 <= sample_rate_hz <= 2.5e+09) }
- ${ 'Choose a recording' and len(path) > 0 }
- ${ 'Channels count from 1' and channel >= 1 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.recording_source(
        path=${path},
        channel=${channel},
        sample_rate_hz=${sample_rate_hz},
        sample_format=${sample_format},
    )
  callbacks: []
documentation: |-
  Plays one channel of any recording that kaisac run can read. It plays the recording once, as fast as it can.

  Outputs
  - samples: The IQ samples. They are tagged as a USRP would tag them, so the Beacon Tracker knows their centre frequency, their time and any gaps.

  Parameters (none of them can change while the flowgraph runs)
  - File: A SigMF, WAV or other recording, or a file of raw samples.
  - Channel: The channel of the recording to play, counted from 1.
  - Sample rate (S/s): The sample rate of the radio, the simulation or a file of raw samples. A recording's header overrides it.
  - Sample format: The format of a file of raw samples: cf32, ci16, ci8, cu8, or any other SigMF data type.
file_format: 1
