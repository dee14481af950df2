# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_beacon_source
label: Beacon Source
category: '[Ka ISAC]/Sources'
flags:
- python
parameters:
- id: tones_hz
  label: Tones (Hz)
  dtype: real_vector
  default: '[20.2e9, 19.7e9]'
  hide: none
- id: sample_rate_hz
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: none
- id: duration_s
  label: Duration (s)
  dtype: real
  default: '2400'
  hide: none
- id: cn0_dbhz
  label: C/N0 (dB-Hz)
  dtype: real_vector
  default: '[52]'
  hide: none
- id: flare_tecu
  label: Flare (TECU)
  dtype: real
  default: '3'
  hide: none
- id: flare_onset_s
  label: Flare onset (s)
  dtype: real
  default: '400'
  hide: none
- id: rain
  label: Rain
  dtype: string
  default: ''
  options:
  - ''
  - madrid
  - london
  - milan
  - new-york
  - miami
  - singapore
  option_labels:
  - None
  - madrid
  - london
  - milan
  - new-york
  - miami
  - singapore
  hide: ${ ('none' if rain else 'part') }
- id: fade_db
  label: Steady fade (dB)
  dtype: real
  default: '0'
- id: centers_hz
  label: Centres (Hz)
  dtype: real_vector
  default: '[]'
  category: More
  hide: part
- id: level_column
  label: Level column
  dtype: string
  default: ''
  category: Simulation
  hide: part
- id: columns
  label: Log's columns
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
  label: Single fade (dB)
  dtype: real
  default: '0'
  category: Simulation
  hide: part
- id: fade_time_s
  label: Fade time (s)
  dtype: real
  default: '900'
  category: Simulation
  hide: ${ 'part' if fade_depth_db else 'all' }
- id: fade_width_s
  label: Fade width (s)
  dtype: real
  default: '240'
  category: Simulation
  hide: ${ 'part' if fade_depth_db else 'all' }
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
  category: Geometry
  hide: part
- id: vtec0_tecu
  label: Background VTEC (TECU)
  dtype: real
  default: '12'
  category: Geometry
  hide: part
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
  category: Geometry
  hide: part
- id: satellite
  label: Satellite
  dtype: string
  default: ''
  category: Geometry
  hide: ${ 'part' if tle else 'all' }
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
  category: Geometry
  hide: part
inputs:
- id: flare
  domain: message
  optional: true
outputs:
- domain: stream
  dtype: complex
  label: tone 1
- domain: stream
  dtype: complex
  label: tone 2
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
- ${ 'Single fade (dB) must be from 0 to 300' and (0 <= fade_depth_db <= 300) }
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
- ${ 'Steady fade (dB) must be from 0 to 300' and 0 <= fade_db <= 300 }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.beacon_source(
        tones_hz=${tones_hz},
        sample_rate_hz=${sample_rate_hz},
        duration_s=${duration_s},
        cn0_dbhz=${cn0_dbhz},
        flare_tecu=${flare_tecu},
        flare_onset_s=${flare_onset_s},
        rain=${rain},
        fade_db=${fade_db},
        centers_hz=${centers_hz},
        level_column=${level_column},
        columns=${columns},
        start_utc=${start_utc},
        doppler_hz=${doppler_hz},
        doppler_rate_hz_s=${doppler_rate_hz_s},
        flare_rise_s=${flare_rise_s},
        flare_decay_s=${flare_decay_s},
        fade_depth_db=${fade_depth_db},
        fade_time_s=${fade_time_s},
        fade_width_s=${fade_width_s},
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
  callbacks:
  - set_cn0_dbhz(${cn0_dbhz})
  - set_flare_tecu(${flare_tecu})
  - set_fade_db(${fade_db})
  - set_flare_rise_s(${flare_rise_s})
  - set_flare_decay_s(${flare_decay_s})
documentation: |-
  Simulates one or two beacon tones with Doppler, a solar flare, rain and noise.

      sample = A exp(j (-2 pi f range / c + 2 pi 40.3 TEC / (c f))) + noise

  The block runs as fast as it can, so add a Throttle to watch it in real time. It tags its first sample with rx_time, rx_rate and rx_freq, as a USRP does.

  Inputs
  - flare (message): Any message starts a flare at once. Connect a QT GUI Msg Push Button.

  Outputs
  - tone 1, tone 2: The IQ samples of each tone. If Centres has a single value, one output carries both tones.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Tones (Hz): The frequency of each tone at the antenna. One tone is enough to measure the fade. Two tones also give TEC.
  - Sample rate (S/s): The sample rate of the radio, the simulation or a file of raw samples. A recording's header overrides it.
  - Duration (s): The length of the simulation. With 0, the beacon_source block runs until it is stopped.
  - C/N0 (dB-Hz): The C/N0 in clear weather. Give one value for both tones, or one for each.
  - Flare (TECU): The largest rise of vertical TEC during the flare. 0 gives no flare.
  - Flare onset (s): The time at which the flare starts.
  - Rain: For synthetic rain at 20 GHz by ITU-R P.1853, name one of these cities: madrid, london, milan, new-york, miami, singapore. To replay measured fades, give a level log.
  - Steady fade (dB): Adds a fade to both tones. After a change, the fade moves to the new depth at 0.5 dB/s.
  - Centres (Hz): The centre frequency of each input, either at the antenna or at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is assumed to be centred on its tone.
  - Level column: The heading of the level or fade column to use, if a log has several.
  - Log's columns: Column names for a log that has no header row. Separate them with commas, as in date,time,level_dbm.
  - Start (UTC): The time of the first sample.
  - Doppler (Hz): The Doppler shift of tone 1 at the start. With a TLE, the orbit's Doppler shift is added to it.
  - Doppler rate (Hz/s): The constant rate at which the Doppler shift changes.
  - Flare rise (s): The time from a flare's onset to its peak.
  - Flare decay (s): The time constant of a flare's decay.
  - Single fade (dB): The depth of a single bell-shaped fade. 0 gives no such fade.
  - Fade time (s): The time at which the single fade is deepest.
  - Fade width (s): The width of the single fade at half its depth.
  - Rain climate (%, dB, dB): Synthetic rain for any other site. Give the percentage of time with rain, then the attenuations that are exceeded for 1 % and for 0.1 % of the time.
  - Rain events (dB): The simulation keeps only the rain events that reach this depth, and puts five dry minutes between them. 0 keeps all events.
  - Scintillation (dB rms): The scintillation in clear weather. It increases with the rain. A simulation without rain has scintillation only if you give this setting. None gives 0.1.
  - Seed: The seed of the random numbers. The same seed gives the same samples.
  - Elevation (deg): The satellite's elevation. It is used only if no orbit, log column, input stream or message provides one.
  - Background VTEC (TECU): The initial estimate of the vertical TEC of the quiet ionosphere. The estimate is refined while the elevation changes.
  - TLE file: A file of orbital elements, in TLE or OMM format. The elevation and the range in each epoch are calculated from it.
  - Satellite: The satellite's name or catalogue number, if the TLE file holds several.
  - Site (deg, deg, m): The antenna's latitude (north), longitude (east) and height. It is required with a TLE. It is also used to tell whether an alarm occurs in daylight.
file_format: 1
