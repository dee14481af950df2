id: kaisac_strip_chart
label: Strip Chart
category: '[Ka ISAC]'
flags: [python]
parameters:
- {id: streams, label: Streams, dtype: int, default: '1', hide: part}
- {id: points, label: Points shown, dtype: int, default: '512'}
- {id: step, label: Epochs per point, dtype: int, default: '10'}
inputs:
- {domain: stream, dtype: float, multiplicity: '${ streams }'}
outputs:
- {domain: stream, dtype: float, vlen: '${ points }', multiplicity: '${ streams }'}
asserts:
- ${ 'Give at least one stream' and streams >= 1 }
- ${ 'Show at least two points' and points >= 2 }
- ${ 'A point needs at least one epoch' and step >= 1 }
templates:
  imports: from gnuradio import kaisac
  make: kaisac.strip_chart(streams=${streams}, points=${points}, step=${step})
documentation: |-
  Makes rolling plots of the chain's float outputs. Connect it to a QT GUI Vector Sink whose
  vector size is Points shown. Each point is a mean, and the newest is on the right.
file_format: 1
