# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_orbit_geometry
label: Orbit Geometry
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
- id: satellite
  label: Satellite
  dtype: string
  default: ''
- id: elevation_mask_deg
  label: Elevation mask (deg)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: plots
  label: Show plot outputs
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
inputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
outputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
  optional: true
- label: elevation_deg
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
asserts:
- ${ 'Site (deg, deg, m) must have 0 or 3 values' and len(site) in [0, 3] }
- ${ 'Site (deg, deg, m) must be from -1000 to 100000' and all(-1000 <= x <= 100000 for x in site) }
- ${ 'Elevation mask (deg) must be from 0 to 90' and (0 <= elevation_mask_deg <= 90) }
- ${ 'Choose a TLE file' and len(tle) > 0 }
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.orbit_geometry(
        tle=${tle},
        satellite=${satellite},
        site=${site},
        elevation_mask_deg=${elevation_mask_deg},
    )
  callbacks:
  - set_elevation_mask_deg(${elevation_mask_deg})
documentation: |-
  Gives each epoch the satellite's elevation and range, from a TLE and a site.

  It goes between the tracker and the differencer, and needs rx_time tags in UTC.

  TLE file: Orbital elements, as TLE or OMM. They give elevation and range for each epoch.
  Site (deg, deg, m): Latitude north, longitude east and height, for an orbit and for an alarm's kind.
  Satellite: Its name or catalogue number, where the TLE file holds several.
  Elevation mask (deg): With a TLE, the beacon is not used under this elevation, and a pass begins at it. Can change while running.
file_format: 1
