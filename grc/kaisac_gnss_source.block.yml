# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_gnss_source
label: GNSS Source
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: source
  label: Port, or list of files
  dtype: raw
  default: '''/dev/ttyACM0'''
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
- id: threshold
  label: Threshold (sigma)
  dtype: real
  default: '0'
- id: threshold_hysteresis
  label: Hysteresis (sigma)
  dtype: real
  default: '0.7'
  category: Advanced
  hide: part
- id: shell_height_m
  label: Shell height (m)
  dtype: real
  default: '350000'
  category: Advanced
  hide: part
inputs: []
outputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
  optional: true
- id: alert
  domain: message
  optional: true
asserts:
- ${ 'Site (deg, deg, m) must have 0 or 3 values' and len(site) in [0, 3] }
- ${ 'Site (deg, deg, m) must be from -1000 to 100000' and all(-1000 <= x <= 100000 for x in site) }
- ${ 'Threshold (sigma) must be from 0 to 1000' and (0 <= threshold <= 1000) }
- ${ 'Hysteresis (sigma) must be from 0 to 100' and (0 <= threshold_hysteresis <= 100) }
- ${ 'Shell height (m) must be from 50000 to 2e+06' and (50000 <= shell_height_m <= 2e+06) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.gnss_source(
        source=${source},
        site=${site},
        threshold=${threshold},
        threshold_hysteresis=${threshold_hysteresis},
        shell_height_m=${shell_height_m},
    )
  callbacks: []
documentation: |-
  Gives a GNSS receiver's TEC and alarms as epochs for the Risk Estimator.

  `source` is a u-blox's serial port or tcp://HOST:PORT, or RINEX and UBX files with their navigation files. Each flare also goes out on the message port `alert`.

  Site (deg, deg, m): Latitude north, longitude east and height, for an orbit and for an alarm's kind.
  Threshold (sigma): A fixed threshold on z_norm; 0 derives it from false_alarm_rate.
  Hysteresis (sigma): An alarm ends once z_norm has stayed this far under the threshold for 15 s.
  Shell height (m): Of the thin shell that stands for the ionosphere.
file_format: 1
