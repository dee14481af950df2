# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_strip_chart
label: Strip Chart
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters:
- id: streams
  label: Streams
  dtype: int
  default: '1'
  hide: part
- id: points
  label: Points shown
  dtype: int
  default: '512'
- id: step
  label: Epochs per point
  dtype: int
  default: '10'
inputs:
- domain: stream
  dtype: float
  multiplicity: ${ streams }
outputs:
- domain: stream
  dtype: float
  vlen: ${ points }
  multiplicity: ${ streams }
asserts:
- ${ 'Give at least one stream' and streams >= 1 }
- ${ 'Show at least two points' and points >= 2 }
- ${ 'A point needs at least one epoch' and step >= 1 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.strip_chart(
        streams=${streams},
        points=${points},
        step=${step},
    )
  callbacks: []
documentation: |-
  Makes rolling plots of slow float streams. A QT GUI Time Sink shows nothing until its buffer is full, which takes minutes at ten epochs a second.

  Inputs
  - in: One float for each epoch, for example from Epoch Fields. NaN is drawn as 0, with a warning.

  Outputs
  - out: Vectors for a QT GUI Vector Sink, with the newest point on the right.

  Parameters (none of them can change while the flowgraph runs)
  - Streams: The number of float streams.
  - Points shown: The vector size of the sink.
  - Epochs per point: Each point is the mean of this many values.
file_format: 1
