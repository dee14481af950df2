# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_gnss_source
label: GNSS Source
category: '[Ka ISAC]/Sources'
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
  hide: ${ ('none' if site else 'part') }
- id: threshold
  label: Threshold (sigma)
  dtype: real
  default: '0'
  hide: none
- id: threshold_hysteresis
  label: Hysteresis (sigma)
  dtype: real
  default: '0.7'
  category: More
  hide: part
- id: shell_height_m
  label: Shell height (m)
  dtype: real
  default: '350000'
  category: More
  hide: part
inputs: []
outputs:
- label: epochs
  domain: stream
  dtype: ''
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
    kaisac.grc.gnss_source(
        source=${source},
        site=${site},
        threshold=${threshold},
        threshold_hysteresis=${threshold_hysteresis},
        shell_height_m=${shell_height_m},
    )
  callbacks: []
documentation: |-
  Gives the TEC and the flare alarms of a dual-band GNSS receiver. It replaces the first three stages. For each satellite, with its carrier phases L1 and L2 in cycles,

      slant TEC = (L1 c / f1 - L2 c / f2) / (40.308e16 (1 / f2^2 - 1 / f1^2))

  Outputs
  - epochs: For the Risk Estimator.
  - alert (message): A dictionary with time_utc and valid_for_s, sent at each flare. Connect it to the alert input of another Risk Estimator.

  Parameters (none of them can change while the flowgraph runs)
  - Port, or list of files: A u-blox's serial port or 'tcp://HOST:PORT', or a list of RINEX or UBX files with their navigation files.
  - Site (deg, deg, m): The antenna's latitude (north), longitude (east) and height. It is required with a TLE. It is also used to tell whether an alarm occurs in daylight.
  - Threshold (sigma): A fixed threshold for the detector's output. With 0, the threshold is calculated from the false-alarm rate.
  - Hysteresis (sigma): An alarm ends when the detector's output has stayed this far below the threshold for 15 s.
  - Shell height (m): The height of the ionosphere in the thin-shell model, which converts slant TEC to vertical TEC.
file_format: 1
