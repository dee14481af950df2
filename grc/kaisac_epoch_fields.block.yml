# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_epoch_fields
label: Epoch Fields
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters:
- id: fields
  label: Fields
  dtype: raw
  default: '[''gf_phase_rad'']'
- id: unknown
  label: Value if unknown
  dtype: real
  default: float('nan')
  hide: part
  options:
  - float('nan')
  - '0'
  - '1'
  option_labels:
  - NaN
  - '0'
  - '1'
inputs:
- label: epochs
  domain: stream
  dtype: ''
  vlen: 64
outputs:
- domain: stream
  dtype: float
  multiplicity: ${ len(fields) }
  optional: true
asserts:
- ${ 'Fields must be a list of the names on the Documentation tab' and not isinstance(fields, str) and len(fields) > 0 and all(x in ('time_s', 'epoch_s', 'tone_1_hz', 'tone_2_hz', 'locked_1', 'locked_2',
  'freq_1_hz', 'freq_2_hz', 'cn0_1_dbhz', 'cn0_2_dbhz', 'phase_1_rad', 'phase_2_rad', 'loss_1', 'loss_2', 'arc', 'bad_samples', 'elevation_deg', 'range_m', 'satellite', 'mapping', 'gf_phase_rad', 'gf_gain_rad_tecu',
  'dstec_tecu', 'dstec_variance_tecu2', 'trend', 'incoherent', 'z_norm', 'z_threshold', 'alarm', 'onset_age_s', 'dvtec_tecu', 'dvtec_sigma_tecu', 'dvtec_rate_tecu_s', 'nis', 'background_held', 'fade_db',
  'margin_required_db', 'margin_sigma_db', 'forecast_db', 'forecast_sigma_db', 'p_out', 'p_out_window', 'rung', 'efficiency_bps_hz', 'pilot_fraction', 'command', 'valid_for_s', 'line_1', 'line_2', 'line_fade_1_db',
  'line_fade_2_db', 'tail', 'esn0_db', 'reports', 'report_age_s', 'link_esn0_db', 'link_offset_db', 'level_db', 'level_kind', 'phase_noise_deg', 'beacon_health', 'modem_health', 'lost_rung', 'barred_rung',
  'link_down', 'unproven', 'level_step_db', 'drift_mdb', 'unused_line_hz', 'above_clear_sky_db', 'solar', 'noise_db', 'attenuation_db', 'uplink_db', 'command_risk') for x in fields) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.epoch_fields(
        fields=${fields},
        unknown=${unknown},
    )
  callbacks: []
documentation: |-
  Turns fields of the epochs into float streams for GNU Radio's standard blocks. A field has a value only downstream of the stage that fills it in.

  Inputs
  - epochs: From any stage.

  Outputs
  - out0, out1 and so on: One float for each epoch.

  The most useful fields
  - phase_1_rad, phase_2_rad: Each tone's phase relative to its nominal frequency. A float is too coarse for an accumulated phase, so the phase is wrapped to plus or minus pi.
  - freq_1_hz, freq_2_hz: Each tone's frequency relative to the centre of its input.
  - cn0_1_dbhz, cn0_2_dbhz, locked_1, locked_2: Each tone's C/N0, and 1 while its phase is locked.
  - gf_phase_rad: The geometry-free phase, unwrapped and relative to the first epoch of its arc.
  - dstec_tecu: The change of slant TEC within the arc.
  - z_norm, z_threshold, alarm: The detector's output, its threshold, and 1 during an alarm.
  - dvtec_tecu, dvtec_sigma_tecu: The rise of vertical TEC, and its standard deviation.
  - fade_db, margin_required_db: The rain fade, and the margin that the link requires.
  - p_out, command_risk: The outage risk of the clear-sky MCS, and that of the commanded MCS.
  - rung, efficiency_bps_hz, pilot_fraction: The commanded MCS's index in the table, its spectral efficiency, and the fraction of time for pilots.

  All fields: time_s, epoch_s, tone_1_hz, tone_2_hz, locked_1, locked_2, freq_1_hz, freq_2_hz, cn0_1_dbhz, cn0_2_dbhz, phase_1_rad, phase_2_rad, loss_1, loss_2, arc, bad_samples, elevation_deg, range_m, satellite, mapping, gf_phase_rad, gf_gain_rad_tecu, dstec_tecu, dstec_variance_tecu2, trend, incoherent, z_norm, z_threshold, alarm, onset_age_s, dvtec_tecu, dvtec_sigma_tecu, dvtec_rate_tecu_s, nis, background_held, fade_db, margin_required_db, margin_sigma_db, forecast_db, forecast_sigma_db, p_out, p_out_window, rung, efficiency_bps_hz, pilot_fraction, command, valid_for_s, line_1, line_2, line_fade_1_db, line_fade_2_db, tail, esn0_db, reports, report_age_s, link_esn0_db, link_offset_db, level_db, level_kind, phase_noise_deg, beacon_health, modem_health, lost_rung, barred_rung, link_down, unproven, level_step_db, drift_mdb, unused_line_hz, above_clear_sky_db, solar, noise_db, attenuation_db, uplink_db, command_risk. The manual's reference/blocks.md describes them.

  Parameters (none of them can change while the flowgraph runs)
  - Fields: A list of field names. The outputs are in the same order.
  - Value if unknown: The output value while a field is unknown. The QT GUI sinks cannot draw NaN, so choose a number for them. For a risk, choose 1.
file_format: 1
