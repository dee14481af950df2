# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_beacon_tracker
label: Beacon Tracker
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: tones_hz
  label: Tones (Hz)
  dtype: real_vector
  default: '[20.2e9, 19.7e9]'
- id: lo_hz
  label: LNB oscillator (Hz)
  dtype: real_vector
  default: '[]'
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
  hide: ${ 'none' if tle else 'part' }
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
  hide: ${ 'none' if tle else 'part' }
- id: satellite
  label: Satellite
  dtype: string
  default: ''
  hide: ${ 'none' if tle else 'part' }
- id: centers_hz
  label: Centres (Hz)
  dtype: real_vector
  default: '[]'
  category: Advanced
  hide: part
- id: inverted
  label: Mirrored spectrum
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  category: Advanced
- id: channel_delay_s
  label: Channel delay (s)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: epoch_s
  label: Epoch (s)
  dtype: real
  default: '0.1'
  category: Advanced
  hide: part
- id: search_hz
  label: Search (+/- Hz)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: max_doppler_rate_hz_s
  label: Doppler rate (+/- Hz/s)
  dtype: real
  default: '7000'
  category: Advanced
  hide: part
- id: loop_bandwidth_hz
  label: Loop bandwidth (Hz)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: trust_center
  label: Trust a tone at 0 Hz
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  category: Advanced
- id: wide
  label: Both tones in one input
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
- id: sample_type
  label: Sample type
  dtype: enum
  default: fc32
  options:
  - fc32
  - sc16
  option_labels:
  - Complex float32
  - Complex int16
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
- label: tone 1
  domain: stream
  dtype: ${ sample_type }
- label: tone 2
  domain: stream
  dtype: ${ sample_type }
  hide: ${ wide or len(tones_hz) < 2 }
outputs:
- label: epochs
  domain: stream
  dtype: f64
  vlen: 64
  optional: true
- label: cn0_1_dbhz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: cn0_2_dbhz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: locked_1
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: locked_2
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
asserts:
- ${ 'Tones (Hz) must have 1 or 2 values' and len(tones_hz) in [1, 2] }
- ${ 'Tones (Hz) must be from 10000 to 1e+12' and all(10000 <= x <= 1e+12 for x in tones_hz) }
- ${ 'Sample rate (S/s) must be from 640 to 2.5e+09' and (640 <= sample_rate_hz <= 2.5e+09) }
- ${ 'Centres (Hz) must have 0 or 1 or 2 values' and len(centers_hz) in [0, 1, 2] }
- ${ 'Centres (Hz) must be from 0 to 1e+12' and all(0 <= x <= 1e+12 for x in centers_hz) }
- ${ 'LNB oscillator (Hz) must have 0 or 1 or 2 values' and len(lo_hz) in [0, 1, 2] }
- ${ 'LNB oscillator (Hz) must be from 0 to 1e+12' and all(0 <= x <= 1e+12 for x in lo_hz) }
- ${ 'Channel delay (s) must be from -0.001 to 0.001' and (-0.001 <= channel_delay_s <= 0.001) }
- ${ 'Epoch (s) must be from 0.001 to 600' and (0.001 <= epoch_s <= 600) }
- ${ 'Search (+/- Hz) must be from 0 to 1e+12' and (0 <= search_hz <= 1e+12) }
- ${ 'Doppler rate (+/- Hz/s) must be from 0 to 13000' and (0 <= max_doppler_rate_hz_s <= 13000) }
- ${ 'Loop bandwidth (Hz) must be from 0 to 80' and (0 <= loop_bandwidth_hz <= 80) }
- ${ 'Site (deg, deg, m) must have 0 or 3 values' and len(site) in [0, 3] }
- ${ 'Site (deg, deg, m) must be from -1000 to 100000' and all(-1000 <= x <= 100000 for x in site) }
- ${ 'The tones must differ' and len(set(tones_hz)) == len(tones_hz) }
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
- ${ 'An epoch needs 64 samples' and sample_rate_hz * epoch_s >= 64 }
- ${ 'Give one centre for each input' and len(centers_hz) in [0, 1 if wide else len(tones_hz)] }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.beacon_tracker(
        tones_hz=${tones_hz},
        sample_rate_hz=${sample_rate_hz},
        centers_hz=${centers_hz},
        lo_hz=${lo_hz},
        inverted=${inverted},
        channel_delay_s=${channel_delay_s},
        epoch_s=${epoch_s},
        search_hz=${search_hz},
        max_doppler_rate_hz_s=${max_doppler_rate_hz_s},
        loop_bandwidth_hz=${loop_bandwidth_hz},
        trust_center=${trust_center},
        tle=${tle},
        satellite=${satellite},
        site=${site},
        wide=${wide},
        sample_type='${sample_type}',
    )
  callbacks:
  - set_centers_hz(${centers_hz})
  - set_search_hz(${search_hz})
  - set_max_doppler_rate_hz_s(${max_doppler_rate_hz_s})
  - set_loop_bandwidth_hz(${loop_bandwidth_hz})
  - set_trust_center(${trust_center})
documentation: |-
  Finds each tone by itself, and gives its phase, frequency, C/N0 and lock in each epoch.

  It has an input for each tone, or with `wide` one input that holds both. It follows the rx_time and rx_freq tags of a radio. A beacon that is modulated or spread by phase noise gets a C/N0 and a frequency without lock. With a TLE, a carrier that is heard while the satellite is under the horizon is never taken for the beacon.

  Tones (Hz): The sky frequency of each tone. One tone gives the fade, but no TEC.
  LNB oscillator (Hz): One for both tones, or one each. Needed where the centres are at IF.
  Sample rate (S/s): Of the radio, the simulation or bare samples. A recording's own header states it.
  TLE file: Orbital elements, as TLE or OMM. They give elevation and range for each epoch.
  Site (deg, deg, m): Latitude north, longitude east and height, for an orbit and for an alarm's kind.
  Satellite: Its name or catalogue number, where the TLE file holds several.
  Centres (Hz): What each input is tuned to, on the sky or at IF. rx_freq tags take its place. Can change while running.
  Mirrored spectrum: The LNB mirrors the spectrum. An oscillator above the tone implies it.
  Channel delay (s): How much later tone 2 reaches its sampler than tone 1. Matters only under Doppler.
  Epoch (s): The time between results. A phase log has its own.
  Search (+/- Hz): How far from its nominal place a tone is sought; 0 for the whole band. Can change while running.
  Doppler rate (+/- Hz/s): The fastest sweep at which a tone is sought. Can change while running.
  Loop bandwidth (Hz): The loop's noise bandwidth; 0 lets it follow the C/N0. Can change while running.
  Trust a tone at 0 Hz: Says that the samples have no DC offset, as after digital downconversion. Otherwise a carrier at 0 Hz drives the link only once its phase has turned or it has faded. Can change while running.
  Both tones in one input: One wide input holds both tones.
file_format: 1
