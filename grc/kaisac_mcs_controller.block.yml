# Written by generate.py: change the block or its settings, then run ./dev format.
id: kaisac_mcs_controller
label: MCS Controller
category: '[Ka ISAC]'
flags:
- python
parameters:
- id: ladder
  label: Ladder
  dtype: string
  default: paper
- id: esn0_db
  label: Clear-sky Es/N0 (dB)
  dtype: real
  default: '15'
- id: command_delay_s
  label: Command delay (s)
  dtype: real
  default: '0.6'
- id: gate
  label: Gate
  dtype: raw
  default: None
- id: stall_timeout_s
  label: Stall timeout (s)
  dtype: real
  default: '0'
- id: rungs
  label: Rungs
  dtype: string
  default: ''
  category: Advanced
  hide: part
- id: target_bler
  label: Target BLER
  dtype: real
  default: '0.1'
  category: Advanced
  hide: part
- id: pilot_range
  label: Pilot range
  dtype: real_vector
  default: '[0.15, 0.3]'
  category: Advanced
  hide: part
- id: pilot_step
  label: Pilot step
  dtype: real
  default: '0.01'
  category: Advanced
  hide: part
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
- id: dwell_s
  label: Dwell (s)
  dtype: raw
  default: None
  category: Advanced
  hide: part
- id: hysteresis_db
  label: Hysteresis (dB)
  dtype: real
  default: '0.1'
  category: Advanced
  hide: part
- id: pilot_saturation_db
  label: Pilot saturation (dB)
  dtype: real
  default: '3'
  category: Advanced
  hide: part
- id: loss_timeout_s
  label: Loss timeout (s)
  dtype: real
  default: '0.5'
  category: Advanced
  hide: part
- id: heartbeat_s
  label: Heartbeat (s)
  dtype: real
  default: '30'
  category: Advanced
  hide: part
- id: uplink_hz
  label: Uplink (Hz)
  dtype: real
  default: '0'
  category: Advanced
  hide: part
- id: uplink_limit_db
  label: Uplink limit (dB)
  dtype: real
  default: '10'
  category: Advanced
  hide: part
- id: base_margin_db
  label: Base margin (dB)
  dtype: raw
  default: None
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
- id: command
  domain: message
  optional: true
asserts:
- ${ 'Clear-sky Es/N0 (dB) must be from -50 to 100' and (-50 <= esn0_db <= 100) }
- ${ 'Target BLER must be from 1e-09 to 0.5' and (1e-09 <= target_bler <= 0.5) }
- ${ 'Command delay (s) must be from 0 to 600' and (0 <= command_delay_s <= 600) }
- ${ 'Pilot range must have 2 values' and len(pilot_range) in [2] }
- ${ 'Pilot range must be from 0 to 0.9' and all(0 <= x <= 0.9 for x in pilot_range) }
- ${ 'Pilot step must be from 0.001 to 0.9' and (0.001 <= pilot_step <= 0.9) }
- ${ 'Gate must be from 1e-09 to 0.99' and (gate is None or 1e-09 <= gate <= 0.99) }
- ${ 'Dwell (s) must be from 0 to 1e+06' and (dwell_s is None or 0 <= dwell_s <= 1e+06) }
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
    kaisac.mcs_controller(
        ladder=${ladder},
        rungs=${rungs},
        esn0_db=${esn0_db},
        target_bler=${target_bler},
        command_delay_s=${command_delay_s},
        pilot_range=${pilot_range},
        pilot_step=${pilot_step},
        policy=${policy},
        gate=${gate},
        dwell_s=${dwell_s},
        hysteresis_db=${hysteresis_db},
        pilot_saturation_db=${pilot_saturation_db},
        loss_timeout_s=${loss_timeout_s},
        stall_timeout_s=${stall_timeout_s},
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
  Sends MCS and pilot commands as dictionaries on the message port `command`.

  A command goes out at the start, on each change and as a heartbeat. While the input is lost, and when it ends or a block fails, the most robust MCS is commanded. The port `status` gives the link's state and the warnings each second. The link's settings come from the estimator, and need not be given again.

  Ladder: The rates to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.
  Clear-sky Es/N0 (dB): The link's, at the modem. Reports correct it. The paper's ladder uses it only with them.
  Command delay (s): How long a command takes to act. With a real ladder it is the horizon's default.
  Gate: The largest outage risk that is accepted. None gives 0.3, or with a real ladder 0.001. Can change while running.
  Stall timeout (s): Fall back when samples are this late by the computer's clock; 0 for never. live uses 1.
  Rungs: The only rungs of the ladder to use, with commas between; empty for all.
  Target BLER: A block error rate above this is an outage.
  Pilot range: The least and the largest pilot fraction of the paper's ladder.
  Pilot step: The step in which that fraction moves.
  Policy: risk takes the best rung whose risk is under the gate. paper is its Algorithm 1.
  Dwell (s): How long a faster rung must stay safe before it is taken. None gives 10, or with a real ladder 0.2. Can change while running.
  Hysteresis (dB): The spare margin that a step up needs. Can change while running.
  Pilot saturation (dB): The required margin at which pilots are half way through their range. Can change while running.
  Loss timeout (s): Fall back to the most robust rung after this long with no level, TEC or report. Can change while running.
  Heartbeat (s): An unchanged command is repeated this often. Each is valid for a little longer. Can change while running.
  Uplink (Hz): The uplink's frequency. With it, each command says how much power to add; 0 for none.
  Uplink limit (dB): The most power that is added to the uplink. Can change while running.
  Base margin (dB): The margin required in quiet times (the paper's m0). None gives 3.2, or with a real ladder 0.
file_format: 1
