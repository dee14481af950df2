# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_link_monitor
label: Link Monitor
category: '[Ka ISAC]/Utilities'
flags:
- python
- need_qt_gui
parameters:
- id: span_s
  label: Span (s)
  dtype: real
  default: '600'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part
inputs:
- label: epochs
  domain: stream
  dtype: ''
  vlen: 64
- id: status
  domain: message
  optional: true
outputs: []
asserts:
- ${ 'Span (s) must be from 10 to 86400' and 10 <= span_s <= 86400 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.link_monitor(
        span_s=${span_s},
    )
    self._${id}_win = self.${id}.qwidget()
    ${gui_hint() % ('self._%s_win' % id)}
  callbacks:
  - set_span_s(${span_s})
documentation: |-
  Shows the link state, the commanded MCS and the warnings as text. Below the text, it plots the level, the GF phase, dVTEC with its 95 % interval, the detector's output, the outage risk and the MCS on one time axis. A curve has a gap where its value is unknown. With one tone there is no TEC, so the three TEC plots are hidden.

  Inputs
  - epochs: From the MCS Controller or the Beacon Receiver.
  - status (message): From the same block as the epochs. It supplies the text.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Span (s): The length of signal time that the plots show.
file_format: 1
