# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_command_field
label: Command Field
category: '[Ka ISAC]/Utilities'
flags:
- python
parameters:
- id: key
  label: Key
  dtype: enum
  default: rung
  options:
  - mcs
  - rung
  - efficiency_bps_hz
  - pilot_fraction
  - uplink_db
  - p_out
  - reason
  - valid_for_s
  - time_s
  - time_utc
  - state
  - locked_1
  - locked_2
  - freq_1_hz
  - freq_2_hz
  - cn0_1_dbhz
  - cn0_2_dbhz
  - elevation_deg
  - dvtec_tecu
  - dvtec_sigma_tecu
  - z_norm
  - alarm
  - fade_db
  - link_esn0_db
  - attenuation_db
  - level_db
  - link_offset_db
  - transmitter_state
  - transmitter_mcs
  - link_state
  - link_reason
  - command_risk
  - beacon_health
  - modem_health
  - modem_locked
  - modem_esn0_db
  - report_age_s
  - frames
  - frame_errors
  - barred_mcs
  - best_cn0_dbhz
  - best_level_db
  - alarm_kind
  - alert
  - satellites
  - next_pass
  - gaps
  - warnings
- id: pair
  label: Form
  dtype: enum
  default: 'True'
  options:
  - 'True'
  - 'False'
  option_labels:
  - Pair of key and value
  - Bare value
inputs:
- id: command
  domain: message
  optional: true
outputs:
- id: value
  domain: message
  optional: true
asserts: []
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.command_field(
        key='${key}',
        pair=${pair},
    )
  callbacks: []
documentation: |-
  Picks one value from each command or status, for standard blocks. The key rung can drive a Selector's index, and any key can set a variable through Message Pair to Var.

  Inputs
  - command (message): The MCS Controller's command or status.

  Outputs
  - value (message): The value. An unknown value is sent as NaN, and an unknown risk as 1.

  Parameters (none of them can change while the flowgraph runs)
  - Key: The key of a command or a status. The MCS Controller's documentation lists them.
  - Form: Choose the pair for Message Pair to Var or Selector.
file_format: 1
