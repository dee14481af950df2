# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_recording_source
label: Recording Source
category: '[Ka ISAC]'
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
- id: sample_format
  label: Sample format
  dtype: string
  default: ''
  category: Advanced
  hide: part
inputs: []
outputs:
- label: samples
  domain: stream
  dtype: complex
asserts:
- ${ 'Sample rate (S/s) must be from 640 to 2.5e+09' and (640 <= sample_rate_hz <= 2.5e+09) }
- ${ 'Choose a recording' and len(path) > 0 }
- ${ 'Channels count from 1' and channel >= 1 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.recording_source(
        path=${path},
        channel=${channel},
        sample_rate_hz=${sample_rate_hz},
        sample_format=${sample_format},
    )
  callbacks: []
documentation: |-
  Streams one channel of any recording that kaisac run can read.

  It tags the samples as a USRP does, so the tracker gets their centre, time and gaps.

  Sample rate (S/s): Of the radio, the simulation or bare samples. A recording's own header states it.
  Sample format: Of bare samples: cf32, ci16, ci8, cu8, or any other SigMF type.
file_format: 1
