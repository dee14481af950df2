# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_beacon_source
label: Beacon Source
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: tones_hz
  label: Tones (Hz)
  dtype: real_vector
  default: '[20.2e9, 19.7e9]'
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
- id: duration_s
  label: Duration (s)
  dtype: real
  default: '2400'
- id: cn0_dbhz
  label: C/N0 (dB-Hz)
  dtype: real_vector
  default: '[52]'
- id: rain
  label: Rain
  dtype: string
  default: ''
- id: centers_hz
  label: Centres (Hz)
  dtype: real_vector
  default: '[]'
  category: Signal
  hide: part
- id: level_column
  label: Level column
  dtype: string
  default: ''
  category: Simulation
  hide: part
- id: start_utc
  label: Start (UTC)
  dtype: string
  default: '2026-03-20T12:00:00Z'
  category: Simulation
  hide: part
- id: doppler_hz
  label: Doppler (Hz)
  dtype: real
  default: '0'
  category: Simulation
  hide: part
- id: doppler_rate_hz_s
  label: Doppler rate (Hz/s)
  dtype: real
  default: '0'
  category: Simulation
  hide: part
- id: flare_tecu
  label: Flare (TECU)
  dtype: real
  default: '3'
- id: flare_onset_s
  label: Flare onset (s)
  dtype: real
  default: '400'
- id: flare_rise_s
  label: Flare rise (s)
  dtype: real
  default: '150'
  category: Simulation
  hide: part
- id: flare_decay_s
  label: Flare decay (s)
  dtype: real
  default: '800'
  category: Simulation
  hide: part
- id: fade_depth_db
  label: Fade (dB)
  dtype: real
  default: '0'
  category: Simulation
  hide: part
- id: fade_time_s
  label: Fade time (s)
  dtype: real
  default: '900'
  category: Simulation
  hide: part
- id: fade_width_s
  label: Fade width (s)
  dtype: real
  default: '240'
  category: Simulation
  hide: part
- id: rain_climate
  label: Rain climate (%, dB, dB)
  dtype: real_vector
  default: '[]'
  category: Simulation
  hide: part
- id: rain_events_db
  label: Rain events (dB)
  dtype: real
  default: '3'
  category: Simulation
  hide: part
- id: scintillation_db
  label: Scintillation (dB rms)
  dtype: raw
  default: None
  category: Simulation
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
  category: Simulation
  hide: part
- id: elevation_deg
  label: Elevation (deg)
  dtype: real
  default: '40'
- id: vtec0_tecu
  label: Background VTEC (TECU)
  dtype: real
  default: '12'
  category: Geometry
  hide: part
inputs: []
outputs:
- label: tone 1
  domain: stream
  dtype: complex
- label: tone 2
  domain: stream
  dtype: complex
  hide: ${ len(centers_hz) == 1 or len(tones_hz) < 2 }
asserts:
- ${ 'Tones (Hz) must have 1 or 2 values' and len(tones_hz) in [1, 2] }
- ${ 'Tones (Hz) must be from 10000 to 1e+12' and all(10000 <= x <= 1e+12 for x in tones_hz) }
- ${ 'Sample rate (S/s) must be from 640 to 2.5e+09' and (640 <= sample_rate_hz <= 2.5e+09) }
- ${ 'Centres (Hz) must have 0 or 1 or 2 values' and len(centers_hz) in [0, 1, 2] }
- ${ 'Centres (Hz) must be from 0 to 1e+12' and all(0 <= x <= 1e+12 for x in centers_hz) }
- ${ 'Duration (s) must be from 0 to 1e+08' and (0 <= duration_s <= 1e+08) }
- ${ 'C/N0 (dB-Hz) must have 1 or 2 values' and len(cn0_dbhz) in [1, 2] }
- ${ 'C/N0 (dB-Hz) must be from -100 to 120' and all(-100 <= x <= 120 for x in cn0_dbhz) }
- ${ 'Doppler (Hz) must be from -1e+07 to 1e+07' and (-1e+07 <= doppler_hz <= 1e+07) }
- ${ 'Doppler rate (Hz/s) must be from -100000 to 100000' and (-100000 <= doppler_rate_hz_s <= 100000) }
- ${ 'Flare (TECU) must be from 0 to 200' and (0 <= flare_tecu <= 200) }
- ${ 'Flare onset (s) must be from 0 to 1e+08' and (0 <= flare_onset_s <= 1e+08) }
- ${ 'Flare rise (s) must be from 1 to 100000' and (1 <= flare_rise_s <= 100000) }
- ${ 'Flare decay (s) must be from 1 to 1e+06' and (1 <= flare_decay_s <= 1e+06) }
- ${ 'Fade (dB) must be from 0 to 300' and (0 <= fade_depth_db <= 300) }
- ${ 'Fade time (s) must be from 0 to 1e+08' and (0 <= fade_time_s <= 1e+08) }
- ${ 'Fade width (s) must be from 0.01 to 1e+06' and (0.01 <= fade_width_s <= 1e+06) }
- ${ 'Rain climate (%, dB, dB) must have 0 or 3 values' and len(rain_climate) in [0, 3] }
- ${ 'Rain climate (%, dB, dB) must be from 0.01 to 100' and all(0.01 <= x <= 100 for x in rain_climate) }
- ${ 'Rain events (dB) must be from 0 to 20' and (0 <= rain_events_db <= 20) }
- ${ 'Scintillation (dB rms) must be from 0 to 5' and (scintillation_db is None or 0 <= scintillation_db <= 5) }
- ${ 'Seed must be from 0 to 4.29497e+09' and (0 <= seed <= 4.29497e+09) }
- ${ 'Elevation (deg) must be from 0 to 90' and (0 <= elevation_deg <= 90) }
- ${ 'Background VTEC (TECU) must be from 0 to 500' and (0 <= vtec0_tecu <= 500) }
- ${ 'Site (deg, deg, m) must have 0 or 3 values' and len(site) in [0, 3] }
- ${ 'Site (deg, deg, m) must be from -1000 to 100000' and all(-1000 <= x <= 100000 for x in site) }
- ${ 'The tones must differ' and len(set(tones_hz)) == len(tones_hz) }
- ${ 'A TLE needs the site' and (not tle or len(site) == 3) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.beacon_source(
        tones_hz=${tones_hz},
        sample_rate_hz=${sample_rate_hz},
        centers_hz=${centers_hz},
        level_column=${level_column},
        duration_s=${duration_s},
        start_utc=${start_utc},
        cn0_dbhz=${cn0_dbhz},
        doppler_hz=${doppler_hz},
        doppler_rate_hz_s=${doppler_rate_hz_s},
        flare_tecu=${flare_tecu},
        flare_onset_s=${flare_onset_s},
        flare_rise_s=${flare_rise_s},
        flare_decay_s=${flare_decay_s},
        fade_depth_db=${fade_depth_db},
        fade_time_s=${fade_time_s},
        fade_width_s=${fade_width_s},
        rain=${rain},
        rain_climate=${rain_climate},
        rain_events_db=${rain_events_db},
        scintillation_db=${scintillation_db},
        seed=${seed},
        elevation_deg=${elevation_deg},
        vtec0_tecu=${vtec0_tecu},
        tle=${tle},
        satellite=${satellite},
        site=${site},
    )
  callbacks: []
documentation: |-
  Simulates beacon tones with Doppler, a flare, a fade and noise.

  It has an output for each tone, or one for both if a single centre is given, and tags its first sample as a USRP does. It runs as fast as it can: add a Throttle to watch it.

  Tones (Hz): The sky frequency of each tone. One tone gives the fade, but no TEC.
  Sample rate (S/s): Of the radio, the simulation or bare samples. A recording's own header states it.
  TLE file: Orbital elements, as TLE or OMM. They give elevation and range for each epoch.
  Site (deg, deg, m): Latitude north, longitude east and height, for an orbit and for an alarm's kind.
  Satellite: Its name or catalogue number, where the TLE file holds several.
  Duration (s): The length of the simulation; 0 lets beacon_source run without end.
  C/N0 (dB-Hz): In a clear sky: one for both tones, or one each.
  Rain: ITU-R P.1853 rain at 20 GHz in madrid, london, milan, new-york, miami, singapore; or a level log.
  Centres (Hz): What each input is tuned to, on the sky or at IF. rx_freq tags take its place.
  Level column: The heading of the level or fade to use, where a log has several.
  Start (UTC): The time of the first sample.
  Doppler (Hz): Of tone 1 at the start. With a TLE, the orbit's Doppler is added.
  Doppler rate (Hz/s): Its steady change.
  Flare (TECU): The peak of the flare's vertical TEC; 0 for none.
  Flare onset (s): When it starts.
  Flare rise (s): The time from its onset to its peak.
  Flare decay (s): The time constant of its fall.
  Fade (dB): The depth of one bell-shaped fade; 0 for none.
  Fade time (s): When it is deepest.
  Fade width (s): How long it is deeper than half its depth.
  Rain climate (%, dB, dB): For another site: how often it rains, and the depths exceeded 1 and 0.1 % of the time.
  Rain events (dB): Skips to the events that get this deep, with five dry minutes between; 0 keeps all.
  Scintillation (dB rms): In a clear sky; it grows with the rain. Without rain there is none unless this is given. None gives 0.1.
  Seed: The same seed gives the same samples.
  Elevation (deg): Used where no orbit, log, stream or message gives it.
  Background VTEC (TECU): The quiet vertical TEC to start from. It is refined while the elevation changes.
file_format: 1
