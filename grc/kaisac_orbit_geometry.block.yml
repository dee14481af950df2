# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_orbit_geometry
label: Orbit Geometry
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters:
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
  hide: none
- id: satellite
  label: Satellite
  dtype: string
  default: ''
  hide: none
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
  hide: ${ ('none' if site else 'part') }
- id: elevation_mask_deg
  label: Elevation mask (deg)
  dtype: real
  default: '0'
  hide: none
- id: plots
  label: Show float outputs
  default: 'True'
  hide: part
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
inputs:
- label: epochs
  domain: stream
  dtype: ''
  vlen: 64
outputs:
- label: epochs
  domain: stream
  dtype: ''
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
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
- ${ 'Choose a TLE file' and len(tle) > 0 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.orbit_geometry(
        tle=${tle},
        satellite=${satellite},
        site=${site},
        elevation_mask_deg=${elevation_mask_deg},
    )
  callbacks:
  - set_elevation_mask_deg(${elevation_mask_deg})
documentation: |-
  Adds the satellite's elevation and range to each epoch. They are calculated from orbital elements with the SGP4 model. Use this block for a satellite in a low orbit. If you give the Beacon Tracker the same elements, it will not choose a carrier as the beacon while the satellite is below the horizon.

  Inputs
  - epochs: From the Beacon Tracker. Its samples need rx_time tags in UTC.

  Outputs
  - epochs: For the GF Differencer.
  - elevation_deg: The satellite's elevation. It reads 0 while unknown.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - TLE file: A file of orbital elements, in TLE or OMM format. The elevation and the range in each epoch are calculated from it.
  - Satellite: The satellite's name or catalogue number, if the TLE file holds several.
  - Site (deg, deg, m): The antenna's latitude (north), longitude (east) and height. It is required with a TLE. It is also used to tell whether an alarm occurs in daylight.
  - Elevation mask (deg): The lowest elevation at which the beacon is used. A pass begins and ends at this elevation. It applies only with a TLE.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
