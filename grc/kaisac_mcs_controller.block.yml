# Written by generate.py: change blocks.yaml or the block, then run ./dev format.
id: kaisac_mcs_controller
label: 5. MCS Controller
category: '[Ka ISAC]/Five Stages'
flags:
- python
parameters:
- id: policy
  label: Policy
  dtype: enum
  default: '''risk'''
  options:
  - '''risk'''
  - '''paper'''
  option_labels:
  - risk
  - paper
  hide: ${ 'none' if 'paper' not in preset else 'all' }
- id: own_policy
  label: Own policy
  dtype: raw
  default: None
  hide: part
- id: gate
  label: Risk threshold
  dtype: raw
  default: None
  hide: ${ ('part' if gate is None else 'none') }
- id: dwell_s
  label: Hold-off time (s)
  dtype: raw
  default: None
  hide: ${ ('part' if dwell_s is None else 'none') }
- id: stall_timeout_s
  label: Stall timeout (s)
  dtype: real
  default: '0'
  hide: none
- id: preset
  label: Preset
  dtype: enum
  default: '''none'''
  options:
  - '''none'''
  - '''paper'''
  option_labels:
  - none
  - paper
  hide: ${ ('none' if 'paper' in preset else 'part') }
- id: ladder
  label: MCS table
  dtype: string
  default: ''
  options:
  - ''
  - paper
  - dvbs2
  - dvbs2x
  - nr
  - nr256
  option_labels:
  - As the Risk Estimator
  - paper
  - dvbs2
  - dvbs2x
  - nr
  - nr256
  category: Link
  hide: part
- id: rungs
  label: MCS subset
  dtype: string
  default: ''
  category: Link
  hide: part
- id: esn0_db
  label: Clear-sky Es/N0 (dB)
  dtype: raw
  default: None
  category: Link
  hide: part
- id: target_bler
  label: Target BLER
  dtype: raw
  default: None
  category: Link
  hide: part
- id: command_delay_s
  label: Command delay (s)
  dtype: raw
  default: None
  category: Link
  hide: part
- id: pilot_range
  label: Pilot range
  dtype: real_vector
  default: '[0.15, 0.3]'
  category: Control
  hide: part
- id: pilot_step
  label: Pilot step
  dtype: real
  default: '0.01'
  category: Control
  hide: part
- id: hysteresis_db
  label: Hysteresis (dB)
  dtype: real
  default: '0.1'
  category: Control
  hide: part
- id: pilot_saturation_db
  label: Pilot saturation (dB)
  dtype: real
  default: '3'
  category: Control
  hide: part
- id: loss_timeout_s
  label: Loss timeout (s)
  dtype: real
  default: '0.5'
  category: Control
  hide: part
- id: heartbeat_s
  label: Heartbeat (s)
  dtype: real
  default: '30'
  category: Control
  hide: part
- id: uplink_hz
  label: Uplink (Hz)
  dtype: real
  default: '0'
  category: Control
  hide: part
- id: uplink_limit_db
  label: Uplink limit (dB)
  dtype: real
  default: '10'
  category: Control
  hide: ${ 'part' if uplink_hz else 'all' }
- id: base_margin_db
  label: Base margin (dB)
  dtype: raw
  default: None
  category: Link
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
- label: efficiency_bps_hz
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- label: pilot_fraction
  domain: stream
  dtype: float
  optional: true
  hide: ${ not plots }
- id: status
  domain: message
  optional: true
- id: command
  domain: message
  optional: true
asserts:
- ${ 'MCS table must be one of paper, dvbs2, dvbs2x, nr, nr256, or a CSV file' and (ladder.strip().lower() in ('paper', 'dvbs2', 'dvbs2x', 'nr', 'nr256', '') or '.' in ladder or '/' in ladder or __import__('os').path.isfile(ladder))
  }
- ${ 'Clear-sky Es/N0 (dB) must be from -50 to 100' and (esn0_db is None or -50 <= esn0_db <= 100) }
- ${ 'Target BLER must be from 1e-09 to 0.5' and (target_bler is None or 1e-09 <= target_bler <= 0.5) }
- ${ 'Command delay (s) must be from 0 to 600' and (command_delay_s is None or 0 <= command_delay_s <= 600) }
- ${ 'Pilot range must have 2 values' and len(pilot_range) in [2] }
- ${ 'Pilot range must be from 0 to 0.9' and all(0 <= x <= 0.9 for x in pilot_range) }
- ${ 'Pilot step must be from 0.001 to 0.9' and (0.001 <= pilot_step <= 0.9) }
- ${ 'Risk threshold must be from 1e-09 to 0.99' and (gate is None or 1e-09 <= gate <= 0.99) }
- ${ 'Hold-off time (s) must be from 0 to 1e+06' and (dwell_s is None or 0 <= dwell_s <= 1e+06) }
- ${ 'Hysteresis (dB) must be from 0 to 30' and (0 <= hysteresis_db <= 30) }
- ${ 'Pilot saturation (dB) must be from 0.01 to 100' and (0.01 <= pilot_saturation_db <= 100) }
- ${ 'Loss timeout (s) must be from 0 to 1e+06' and (0 <= loss_timeout_s <= 1e+06) }
- ${ 'Stall timeout (s) must be from 0 to 1e+06' and (0 <= stall_timeout_s <= 1e+06) }
- ${ 'Heartbeat (s) must be from 0.01 to 1e+06' and (0.01 <= heartbeat_s <= 1e+06) }
- ${ 'Uplink (Hz) must be from 0 to 1e+11' and (0 <= uplink_hz <= 1e+11) }
- ${ 'Uplink limit (dB) must be from 0 to 30' and (0 <= uplink_limit_db <= 30) }
- ${ 'Base margin (dB) must be from -30 to 30' and (base_margin_db is None or -30 <= base_margin_db <= 30) }
templates:
  imports: from gnuradio import kaisac
  make: |-
    kaisac.grc.mcs_controller(
        policy=${own_policy} or ${ 'None' if 'paper' in preset else policy },
        gate=${gate},
        dwell_s=${dwell_s},
        stall_timeout_s=${stall_timeout_s},
        preset=${preset},
        ladder=${ladder} or None,
        rungs=${rungs} or None,
        esn0_db=${esn0_db},
        target_bler=${target_bler},
        command_delay_s=${command_delay_s},
        pilot_range=${pilot_range},
        pilot_step=${pilot_step},
        hysteresis_db=${hysteresis_db},
        pilot_saturation_db=${pilot_saturation_db},
        loss_timeout_s=${loss_timeout_s},
        heartbeat_s=${heartbeat_s},
        uplink_hz=${uplink_hz},
        uplink_limit_db=${uplink_limit_db},
        base_margin_db=${base_margin_db},
    )
  callbacks:
  - set_gate(${gate})
  - set_dwell_s(${dwell_s})
  - set_hysteresis_db(${hysteresis_db})
  - set_pilot_saturation_db(${pilot_saturation_db})
  - set_loss_timeout_s(${loss_timeout_s})
  - set_heartbeat_s(${heartbeat_s})
  - set_uplink_limit_db(${uplink_limit_db})
documentation: |-
  Commands the fastest modulation and coding scheme (MCS) whose outage risk is acceptable.

      MCS = the fastest with Pr{required margin > its margin} <= risk threshold

  The controller steps down at once, but steps up only after the hold-off time. It commands the most robust MCS while the input is lost, when the input ends, and when a block fails. The link's settings come from the Risk Estimator. Fill in the Link tab only if the epochs come from a file.

  Inputs
  - epochs: From the Risk Estimator.

  Outputs
  - epochs: The finished records, for the Link Monitor, Epoch Fields or a File Sink.
  - efficiency_bps_hz: The spectral efficiency of the commanded MCS. It reads 0 while unknown.
  - pilot_fraction: The commanded share of time for pilots. It reads 0 while unknown.
  - command (message): A dictionary that is sent at the start, on each change, and periodically as a heartbeat. Command Field extracts one key for a standard block.
  - status (message): A dictionary that is sent after each second of signal time. Each warning is also printed to the console when it begins and when it ends.

  Keys of a command
  - mcs, rung: The name of the MCS, and its index in the MCS table. The most robust MCS has index 0.
  - efficiency_bps_hz, pilot_fraction: The spectral efficiency without pilots, and the share of time for pilots.
  - uplink_db: The power that the uplink should add. The key is present only if an uplink frequency is set.
  - p_out: The outage risk of the clear-sky MCS.
  - reason: start, step_down, step_up, pilots, uplink, heartbeat or input_lost.
  - valid_for_s: How long a transmitter may keep this command. After that time, it should fall back to its most robust MCS.
  - time_s, time_utc: The time of the epoch that gave the command.

  Keys of a status
  - link_state, link_reason: up, degraded or down, and why.
  - warnings: The codes of the active warnings. The manual's reference/warnings.md explains each.
  - command_risk: The outage risk of the commanded MCS.
  - The other keys give the current command, the main fields of the newest epoch, and the health of the inputs. The manual's reference/station.md lists them.

  Parameters (only the underlined ones can change while the flowgraph runs)
  - Policy: The rule that chooses the MCS. The policy 'risk' takes the fastest MCS whose outage risk is below the risk threshold. The policy 'paper' is the paper's Algorithm 1. Outside GRC, you can also give a Python function or FILE.py:NAME.
  - Own policy: A function from a Python Module block, such as my_module.my_policy, which takes the place of Policy. It gets a kaisac.PolicyInput, and returns an MCS.
  - Risk threshold: An MCS is commanded only if its outage risk is at most this value. None gives 0.3 with the paper's MCS table, and 0.001 with any other.
  - Hold-off time (s): How long the risk of a faster MCS must stay acceptable before that MCS is commanded. None gives 10 with the paper's MCS table, and 0.2 with any other.
  - Stall timeout (s): If samples are overdue by this long on the computer's clock, the most robust MCS is commanded. 0 disables the check. Set it whenever the input is a radio; kaisac live then uses 1 by default.
  - Preset: The value 'paper' selects the published paper's phase combination, detector, filter, forecast, MCS table and policy. A setting that you give explicitly overrides the preset.
  - MCS table: Leave it as it is to take the Risk Estimator's value.
  - MCS subset: Leave it as it is to take the Risk Estimator's value.
  - Clear-sky Es/N0 (dB): Leave it as it is to take the Risk Estimator's value.
  - Target BLER: Leave it as it is to take the Risk Estimator's value.
  - Command delay (s): Leave it as it is to take the Risk Estimator's value.
  - Pilot range: The smallest and the largest pilot fraction, for the paper's MCS table.
  - Pilot step: The step size of the pilot fraction, for the paper's MCS table.
  - Hysteresis (dB): The extra margin that is needed to step up to a faster MCS.
  - Pilot saturation (dB): The required margin at which the pilot fraction reaches the middle of its range.
  - Loss timeout (s): If no level, TEC or modem report arrives for this long, the most robust MCS is commanded.
  - Heartbeat (s): An unchanged command is repeated at this interval. Each command stays valid for slightly longer than the interval.
  - Uplink (Hz): The uplink's frequency, for uplink power control. If it is set, each command says how much power to add. 0 disables power control.
  - Uplink limit (dB): The largest extra power that a command may ask of the uplink.
  - Base margin (dB): Leave it as it is to take the Risk Estimator's value.
  - Show float outputs: Shows the float outputs, which have one value for each epoch.
file_format: 1
