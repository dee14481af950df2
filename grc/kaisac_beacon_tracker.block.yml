# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_beacon_tracker
label: 1. Beacon Tracker
category: '[Ka ISAC]/Five Stages'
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
- id: centers_hz
  label: Centres (Hz)
  dtype: real_vector
  default: '[]'
  hide: none
- id: lo_hz
  label: LNB oscillator (Hz)
  dtype: real_vector
  default: '[]'
  hide: ${ ('none' if lo_hz else 'part') }
- id: loop_bandwidth_hz
  label: Loop bandwidth (Hz)
  dtype: real
  default: '0'
  hide: none
- id: trust_center
  label: Trust a tone at 0 Hz
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  default: 'False'
  hide: ${ ('none' if trust_center else 'part') }
- dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  hide: part
  id: wide
  label: Both tones in one input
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
- id: inverted
  label: Mirrored spectrum
  dtype: bool
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  default: 'False'
  category: More
  hide: part
- id: channel_delay_s
  label: Channel delay (s)
  dtype: real
  default: '0'
  category: More
  hide: ${ 'part' if len(tones_hz) > 1 else 'all' }
- id: epoch_s
  label: Epoch (s)
  dtype: real
  default: '0.1'
  category: More
  hide: part
- id: search_hz
  label: Search (+/- Hz)
  dtype: real
  default: '0'
  category: More
  hide: part
- id: max_doppler_rate_hz_s
  label: Doppler rate (+/- Hz/s)
  dtype: real
  default: '7000'
  category: More
  hide: part
- id: tle
  label: TLE file
  dtype: file_open
  default: ''
  category: More
  hide: part
- id: satellite
  label: Satellite
  dtype: string
  default: ''
  category: More
  hide: ${ 'part' if tle else 'all' }
- id: site
  label: Site (deg, deg, m)
  dtype: real_vector
  default: '[]'
  category: More
  hide: part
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
  dtype: ''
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
- ${ 'An epoch needs at least 64 samples' and sample_rate_hz * epoch_s >= 64 }
- ${ 'Give one centre for each input' and len(centers_hz) in [0, 1 if wide else len(tones_hz)] }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.beacon_tracker(
        tones_hz=${tones_hz},
        sample_rate_hz=${sample_rate_hz},
        centers_hz=${centers_hz},
        lo_hz=${lo_hz},
        loop_bandwidth_hz=${loop_bandwidth_hz},
        trust_center=${trust_center},
        wide=${wide},
        sample_type='${sample_type}',
        inverted=${inverted},
        channel_delay_s=${channel_delay_s},
        epoch_s=${epoch_s},
        search_hz=${search_hz},
        max_doppler_rate_hz_s=${max_doppler_rate_hz_s},
        tle=${tle},
        satellite=${satellite},
        site=${site},
    )
  callbacks:
  - set_centers_hz(${centers_hz})
  - set_loop_bandwidth_hz(${loop_bandwidth_hz})
  - set_trust_center(${trust_center})
  - set_search_hz(${search_hz})
  - set_max_doppler_rate_hz_s(${max_doppler_rate_hz_s})
documentation: |-
  Finds one or two beacon tones in the IQ samples, and tracks each with a third-order phase-locked loop. For each epoch (0.1 s by default) it gives each tone's phase, frequency, C/N0 and lock. The phase is measured relative to the tone's nominal frequency f:

      phase = -2 pi f (range / c + clock) + 2 pi 40.3 TEC / (c f)

  The tracker must know the centre frequency of each input. A USRP Source, a Soapy Source and a Recording Source provide it in rx_freq tags. With a File Source, fill in Centres.

  Inputs
  - tone 1, tone 2: The IQ samples, at the radio's full rate. Do not put a Rotator or a Frequency Xlating FIR Filter before the tracker, because their frequency errors would be measured as TEC.

  Outputs
  - epochs: One record for each epoch, for the GF Differencer. Use Epoch Fields to read the phases and frequencies.
  - cn0_1_dbhz: Tone 1's C/N0. It reads 0 while unknown.
  - cn0_2_dbhz: Tone 2's C/N0. It reads 0 while unknown.
  - locked_1: 1 while tone 1's phase is locked. It reads 0 while unknown.
  - locked_2: 1 while tone 2's phase is locked. It reads 0 while unknown.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Tones (Hz): The frequency of each tone at the antenna. One tone is enough to measure the fade. Two tones also give TEC.
  - Sample rate (S/s): The sample rate of the radio, the simulation or a file of raw samples. A recording's header overrides it.
  - Centres (Hz): The centre frequency of each input, either at the antenna or at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is assumed to be centred on its tone.
  - LNB oscillator (Hz): The frequency of the LNB's local oscillator. Give one value for both tones, or one for each. It is needed if the centre frequencies are at IF.
  - Loop bandwidth (Hz): The noise bandwidth of the phase-locked loop. With 0, the bandwidth adapts to the C/N0.
  - Trust a tone at 0 Hz: Set this if the samples have no DC offset, for example after digital downconversion. Otherwise a carrier at 0 Hz is used for link adaptation only after its phase has changed or it has faded.
  - Both tones in one input: Uses one wideband input that carries both tones.
  - Sample type: The type of the input samples.
  - Mirrored spectrum: Set this if the LNB inverts the spectrum. Inversion is assumed automatically if the oscillator's frequency is above the tone's.
  - Channel delay (s): The extra delay of tone 2 relative to tone 1 in the receiver's cables and filters. It matters only if there is a Doppler shift.
  - Epoch (s): The time step of the results. A phase log keeps its own time step.
  - Search (+/- Hz): How far from a tone's nominal frequency the tracker searches. 0 searches the whole band.
  - Doppler rate (+/- Hz/s): The largest frequency drift that the tracker allows for when it searches for a tone.
  - TLE file: A file of orbital elements, in TLE or OMM format. The elevation and the range in each epoch are calculated from it.
  - Satellite: The satellite's name or catalogue number, if the TLE file holds several.
  - Site (deg, deg, m): The antenna's latitude (north), longitude (east) and height. It is required with a TLE. It is also used to tell whether an alarm occurs in daylight.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
