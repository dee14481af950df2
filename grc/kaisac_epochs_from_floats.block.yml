# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_epochs_from_floats
label: Epochs from Floats
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters:
- id: fields
  label: Fields
  dtype: raw
  default: '[''phase_1_rad'', ''phase_2_rad'']'
- id: rate_hz
  label: Input rate (S/s)
  dtype: raw
  default: None
- id: tones_hz
  label: Tones (Hz)
  dtype: real_vector
  default: '[20.2e9, 19.7e9]'
  hide: none
- id: epoch_s
  label: Epoch (s)
  dtype: real
  default: '0.1'
  hide: none
inputs:
- domain: stream
  dtype: float
  multiplicity: ${ len(fields) }
outputs:
- label: epochs
  domain: stream
  dtype: ''
  vlen: 64
  optional: true
asserts:
- ${ 'Tones (Hz) must have 1 or 2 values' and len(tones_hz) in [1, 2] }
- ${ 'Tones (Hz) must be from 10000 to 1e+12' and all(10000 <= x <= 1e+12 for x in tones_hz) }
- ${ 'Epoch (s) must be from 0.001 to 600' and (0.001 <= epoch_s <= 600) }
- ${ 'The tones must differ' and len(set(tones_hz)) == len(tones_hz) }
- ${ 'Fields must be a list of the names that Epoch Fields lists, except the times and the tone frequencies' and not isinstance(fields, str) and len(fields) > 0 and all(x in ('locked_1', 'locked_2', 'freq_1_hz',
  'freq_2_hz', 'cn0_1_dbhz', 'cn0_2_dbhz', 'phase_1_rad', 'phase_2_rad', 'loss_1', 'loss_2', 'arc', 'bad_samples', 'elevation_deg', 'range_m', 'satellite', 'mapping', 'gf_phase_rad', 'gf_gain_rad_tecu',
  'dstec_tecu', 'dstec_variance_tecu2', 'trend', 'incoherent', 'z_norm', 'z_threshold', 'alarm', 'onset_age_s', 'dvtec_tecu', 'dvtec_sigma_tecu', 'dvtec_rate_tecu_s', 'nis', 'background_held', 'fade_db',
  'margin_required_db', 'margin_sigma_db', 'forecast_db', 'forecast_sigma_db', 'p_out', 'p_out_window', 'rung', 'efficiency_bps_hz', 'pilot_fraction', 'command', 'valid_for_s', 'line_1', 'line_2', 'line_fade_1_db',
  'line_fade_2_db', 'tail', 'esn0_db', 'reports', 'report_age_s', 'link_esn0_db', 'link_offset_db', 'level_db', 'level_kind', 'phase_noise_deg', 'beacon_health', 'modem_health', 'lost_rung', 'barred_rung',
  'link_down', 'unproven', 'level_step_db', 'drift_mdb', 'unused_line_hz', 'above_clear_sky_db', 'solar', 'noise_db', 'attenuation_db', 'uplink_db') for x in fields) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.epochs_from_floats(
        fields=${fields},
        rate_hz=${rate_hz},
        tones_hz=${tones_hz},
        epoch_s=${epoch_s},
    )
  callbacks: []
documentation: |-
  Makes epochs from float streams, so that your own PLL or level meter can replace the Beacon Tracker. The input values are averaged over each epoch. NaN means unknown.

  Inputs
  - in0, in1 and so on: A float stream for each field. An rx_time tag on in0 sets the UTC time.

  Outputs
  - epochs: For the GF Differencer. If you give only a level, connect it to the Risk Estimator.

  The most useful fields
  - phase_1_rad, phase_2_rad: Each tone's phase, which gives TEC. It may be wrapped, provided that it changes by less than pi from one value to the next. A constant frequency offset does not affect dVTEC.
  - cn0_1_dbhz, cn0_2_dbhz: Each tone's C/N0, which gives the fade.
  - level_db: A level in dB relative to any reference, instead of a C/N0.
  - locked_1, locked_2: 1 while the loop is locked. Without these fields, any phase other than NaN counts as locked.
  - elevation_deg: The satellite's elevation.

  Parameters (none of them can change while the flowgraph runs)
  - Fields: A list of field names. The inputs are in the same order.
  - Input rate (S/s): The sample rate of the float streams. Each epoch must contain a whole number of values. None means one value for each epoch.
  - Tones (Hz): The frequency of each tone at the antenna. One tone is enough to measure the fade. Two tones also give TEC.
  - Epoch (s): The time step of the results. A phase log keeps its own time step.
file_format: 1
