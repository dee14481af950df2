# The parts of each GRC definition that generate.py cannot read from the Python block:
#   general     The settings on the block's first tab. Every other setting goes to a tab named after
#               its section, or to the tab More.
#   parameters  The GRC parameters for arguments that are not settings. `about` describes each one.
#   inputs, outputs  The ports. `plots` stands for the float outputs in the block's PLOTS.
#   about       The text of the Documentation tab. generate.py appends the list of parameters.
shared:
  - &epochs {label: epochs, domain: stream, dtype: '', vlen: 64}
  - &epochs_out {<<: *epochs, optional: true}
  - &complex {domain: stream, dtype: complex}
  - &bytes {domain: stream, dtype: byte}
  - &tone_1 {label: tone 1, domain: stream, dtype: '${ sample_type }'}
  - &tone_2 {<<: *tone_1, label: tone 2, hide: '${ wide or len(tones_hz) < 2 }'}
  - &switch {dtype: bool, default: 'False', options: ['False', 'True'], option_labels: ['No', 'Yes'], hide: part}
  - &short_frames
    {<<: *switch, id: short_frames, label: Short frames,
     about: 'Sends frames of 16,200 bits instead of 64,800. They need 0.3 dB more Es/N0.'}
  - &tracker_parameters
    - {<<: *switch, id: wide, label: Both tones in one input, about: Uses one wideband input that carries both tones.}
    - {id: sample_type, label: Sample type, dtype: enum, default: fc32, options: [fc32, sc16],
       option_labels: [Complex float32, Complex int16], hide: part, quoted: true,
       about: The type of the input samples.}
  - &tracker_asserts
    - "'An epoch needs at least 64 samples' and sample_rate_hz * epoch_s >= 64"
    - "'Give one centre for each input' and len(centers_hz) in [0, 1 if wide else len(tones_hz)]"

blocks:
  beacon_tracker:
    label: 1. Beacon Tracker
    folder: Five Stages
    general: [tones_hz, sample_rate_hz, centers_hz, lo_hz, loop_bandwidth_hz, trust_center]
    parameters: *tracker_parameters
    asserts: *tracker_asserts
    inputs: [*tone_1, *tone_2]
    outputs: [*epochs_out, plots]
    about: |
      Finds one or two beacon tones in the IQ samples, and tracks each with a third-order
      phase-locked loop. For each epoch (0.1 s by default) it gives each tone's phase, frequency,
      C/N0 and lock. The phase is measured relative to the tone's nominal frequency f:

          phase = -2 pi f (range / c + clock) + 2 pi 40.3 TEC / (c f)

      The tracker must know the centre frequency of each input. A USRP Source, a Soapy Source and a
      Recording Source provide it in rx_freq tags. With a File Source, fill in Centres.

      Inputs
      - tone 1, tone 2: The IQ samples, at the radio's full rate. Do not put a Rotator or a Frequency
      Xlating FIR Filter before the tracker, because their frequency errors would be measured as TEC.

      Outputs
      - epochs: One record for each epoch, for the GF Differencer. Use Epoch Fields to read the phases and
      frequencies.

  gf_differencer:
    label: 2. GF Differencer
    folder: Five Stages
    general: [elevation_deg, combination, shell_height_m, preset]
    parameters:
      - {<<: *switch, id: elevation_input, label: Elevation stream,
         about: Adds an input that takes the elevation as a float for each epoch.}
    inputs:
      - *epochs
      - {label: elevation_deg, domain: stream, dtype: float, hide: '${ not elevation_input }'}
      - elevation
    outputs: [*epochs_out, plots]
    about: |
      Combines the two tones' phases so that range, troposphere and clock cancel. This
      geometry-free (GF) phase changes only with the total electron content (TEC) along the path.

          GF phase = phase1 - (f1 / f2) phase2
          slant TEC = GF phase / gain
          gain = 2 pi 40.3e16 / c * (1 / f1 - f1 / f2^2) rad/TECU

      The gain is -0.0215 rad/TECU for 20.2 and 19.7 GHz. A cycle slip or a gap starts a new arc, which
      is a stretch of unbroken phase. If the tones drift apart, the block gives no TEC.

      Inputs
      - epochs: From the Beacon Tracker, from Orbit Geometry or from Epochs from Floats.
      - elevation (message): The elevation in degrees, as a number, a pair that contains a number, or a
      dictionary with the key elevation_deg. The stream input has the highest priority, followed by this
      message, Orbit Geometry and the Elevation parameter.

      Outputs
      - epochs: For the Onset Detector. Use Epoch Fields to read gf_phase_rad.

  onset_detector:
    label: 3. Onset Detector
    folder: Five Stages
    general: [detector, false_alarm_rate, threshold, preset]
    inputs: [*epochs]
    outputs: [*epochs_out, plots]
    about: |
      Raises an alarm when TEC starts to rise as it does in a solar flare. It fits the recent TEC with a
      linear trend plus a rise of 20, 60 or 180 s, and uses the rise that fits best.

          z = fitted rise / its standard deviation
          alarm = z > threshold

      The threshold is calculated from the false-alarm rate, so no calibration is needed. The detector
      needs about a minute of TEC before it can raise an alarm.

      Inputs
      - epochs: From the GF Differencer.

      Outputs
      - epochs: For the Risk Estimator.

  risk_estimator:
    label: 4. Risk Estimator
    folder: Five Stages
    general: [ladder, rungs, esn0_db, command_delay_s, horizon_s, preset]
    inputs: [*epochs, report, alert]
    outputs: [*epochs_out, plots]
    about: |
      Kalman filters estimate the rise of vertical TEC over its quiet background (dVTEC) and the rain
      fade. From these estimates, the block forecasts the margin that the link requires, and the outage
      risk. The clear-sky MCS is the fastest MCS that works in clear weather with a quiet ionosphere.

          margin = m0 + k1 max(dVTEC, 0) + k2 |d dVTEC / dt| + fade + penalty for uncertainty
          p_out = Pr{margin at the forecast horizon > margin that the clear-sky MCS has}

      Give the link's settings here. They are passed to the MCS Controller in a stream tag.

      Inputs
      - epochs: From the Onset Detector or from a GNSS Source. With one tone, they can come straight
      from the Beacon Tracker.
      - report (message): A modem's report, as a dictionary with esn0_db and optionally locked, mcs,
      frames, frame_errors and time_utc. The reports correct the estimate.
      - alert (message): A dictionary that announces a flare, optionally with time_utc and valid_for_s.
      The forecast is more cautious while the alert is valid.

      Outputs
      - epochs: For the MCS Controller.

  mcs_controller:
    label: 5. MCS Controller
    folder: Five Stages
    general: [policy, gate, dwell_s, stall_timeout_s, preset]
    inputs: [*epochs]
    outputs: [*epochs_out, plots, status, command]
    about: |
      Commands the fastest modulation and coding scheme (MCS) whose outage risk is acceptable.

          MCS = the fastest with Pr{required margin > its margin} <= risk threshold

      The controller steps down at once, but steps up only after the hold-off time. It commands the most
      robust MCS while the input is lost, when the input ends, and when a block fails. The link's settings
      come from the Risk Estimator. Fill in the Link tab only if the epochs come from a file.

      Inputs
      - epochs: From the Risk Estimator.

      Outputs
      - epochs: The finished records, for the Link Monitor, Epoch Fields or a File Sink.
      {messages}

  receiver:
    label: Beacon Receiver (all five)
    folder: Five Stages
    general: [tones_hz, sample_rate_hz, centers_hz, lo_hz, ladder, esn0_db, command_delay_s, gate, stall_timeout_s, preset]
    parameters: *tracker_parameters
    asserts: *tracker_asserts
    inputs: [*tone_1, *tone_2, elevation, report, alert]
    outputs: [*epochs_out, plots, status, command]
    about: |
      Runs the five stages in one block: IQ samples go in, and MCS and pilot commands come out. With a
      TLE, it also follows the satellite's orbit. The documentation of each stage's own block gives that
      stage's equation.

      A USRP Source, a Soapy Source and a Recording Source provide their centre frequency in rx_freq
      tags. With a File Source, fill in Centres.

      Inputs
      - tone 1, tone 2: The IQ samples, at the radio's full rate.
      - elevation (message): The elevation in degrees, as for the GF Differencer.
      - report, alert (messages): A modem's reports and flare alerts, as for the Risk Estimator.

      Outputs
      - epochs: The finished records, for the Link Monitor, Epoch Fields or a File Sink.
      {messages}

  beacon_source:
    label: Beacon Source
    folder: Sources
    general: [tones_hz, sample_rate_hz, duration_s, cn0_dbhz, flare_tecu, flare_onset_s, rain]
    parameters:
      - {id: fade_db, label: Steady fade (dB), dtype: real, default: '0',
         about: 'Adds a fade to both tones. After a change, the fade moves to the new depth at 0.5 dB/s.'}
    asserts: ["'Steady fade (dB) must be from 0 to 300' and 0 <= fade_db <= 300"]
    inputs: [flare]
    outputs:
      - {<<: *complex, label: tone 1}
      - {<<: *complex, label: tone 2, hide: '${ len(centers_hz) == 1 or len(tones_hz) < 2 }'}
    about: |
      Simulates one or two beacon tones with Doppler, a solar flare, rain and noise.

          sample = A exp(j (-2 pi f range / c + 2 pi 40.3 TEC / (c f))) + noise

      The block runs as fast as it can, so add a Throttle to watch it in real time. It tags its first sample with
      rx_time, rx_rate and rx_freq, as a USRP does.

      Inputs
      - flare (message): Any message starts a flare at once. Connect a QT GUI Msg Push Button.

      Outputs
      - tone 1, tone 2: The IQ samples of each tone. If Centres has a single value, one output carries
      both tones.

  recording_source:
    label: Recording Source
    folder: Sources
    general: [sample_rate_hz, sample_format]
    parameters_first: true
    parameters:
      - {id: path, label: File, dtype: file_open, default: '',
         about: 'A SigMF, WAV or other recording, or a file of raw samples.'}
      - {id: channel, label: Channel, dtype: int, default: '1',
         about: 'The channel of the recording to play, counted from 1.'}
    asserts: ["'Choose a recording' and len(path) > 0", "'Channels count from 1' and channel >= 1"]
    outputs: [{<<: *complex, label: samples}]
    about: |
      Plays one channel of any recording that kaisac run can read. It plays the recording once, as fast
      as it can.

      Outputs
      - samples: The IQ samples. They are tagged as a USRP would tag them, so the Beacon Tracker knows
      their centre frequency, their time and any gaps.

  gnss_source:
    label: GNSS Source
    folder: Sources
    general: [site, threshold]
    parameters_first: true
    parameters:
      - {id: source, label: 'Port, or list of files', dtype: raw, default: "'/dev/ttyACM0'",
         about: "A u-blox's serial port or 'tcp://HOST:PORT', or a list of RINEX or UBX files with their navigation files."}
    outputs: [*epochs_out, alert]
    about: |
      Gives the TEC and the flare alarms of a dual-band GNSS receiver. It replaces the first
      three stages. For each satellite, with its carrier phases L1 and L2 in cycles,

          slant TEC = (L1 c / f1 - L2 c / f2) / (40.308e16 (1 / f2^2 - 1 / f1^2))

      Outputs
      - epochs: For the Risk Estimator.
      - alert (message): A dictionary with time_utc and valid_for_s, sent at each flare. Connect it to the
      alert input of another Risk Estimator.

  orbit_geometry:
    label: Orbit Geometry
    folder: Utilities
    general: [tle, satellite, site, elevation_mask_deg]
    asserts: ["'Choose a TLE file' and len(tle) > 0"]
    inputs: [*epochs]
    outputs: [*epochs_out, plots]
    about: |
      Adds the satellite's elevation and range to each epoch. They are calculated from orbital elements
      with the SGP4 model. Use this block for a satellite in a low orbit. If you give the Beacon Tracker
      the same elements, it will not choose a carrier as the beacon while the satellite is below the horizon.

      Inputs
      - epochs: From the Beacon Tracker. Its samples need rx_time tags in UTC.

      Outputs
      - epochs: For the GF Differencer.

  epoch_fields:
    label: Epoch Fields
    folder: Utilities
    parameters:
      - {id: fields, label: Fields, dtype: raw, default: "['gf_phase_rad']",
         about: 'A list of field names. The outputs are in the same order.'}
      - {id: unknown, label: Value if unknown, dtype: real, default: "float('nan')", hide: part,
         options: ["float('nan')", '0', '1'], option_labels: [NaN, '0', '1'],
         about: "The output value while a field is unknown. The QT GUI sinks cannot draw NaN, so choose a number for them. For a risk, choose 1."}
    asserts: ["'Fields must be a list of the names on the Documentation tab' and not isinstance(fields, str) and len(fields) > 0 and all(x in {readable} for x in fields)"]
    inputs: [*epochs]
    outputs: [{domain: stream, dtype: float, multiplicity: '${ len(fields) }', optional: true}]
    about: |
      Turns fields of the epochs into float streams for GNU Radio's standard blocks. A field has a value
      only downstream of the stage that fills it in.

      Inputs
      - epochs: From any stage.

      Outputs
      - out0, out1 and so on: One float for each epoch.

      The most useful fields
      - phase_1_rad, phase_2_rad: Each tone's phase relative to its nominal frequency. A float is too coarse
      for an accumulated phase, so the phase is wrapped to plus or minus pi.
      - freq_1_hz, freq_2_hz: Each tone's frequency relative to the centre of its input.
      - cn0_1_dbhz, cn0_2_dbhz, locked_1, locked_2: Each tone's C/N0, and 1 while its phase is locked.
      - gf_phase_rad: The geometry-free phase, unwrapped and relative to the first epoch of its arc.
      - dstec_tecu: The change of slant TEC within the arc.
      - z_norm, z_threshold, alarm: The detector's output, its threshold, and 1 during an alarm.
      - dvtec_tecu, dvtec_sigma_tecu: The rise of vertical TEC, and its standard deviation.
      - fade_db, margin_required_db: The rain fade, and the margin that the link requires.
      - p_out, command_risk: The outage risk of the clear-sky MCS, and that of the commanded MCS.
      - rung, efficiency_bps_hz, pilot_fraction: The commanded MCS's index in the table, its spectral
      efficiency, and the fraction of time for pilots.

      All fields: {readable_names}. The manual's reference/blocks.md describes them.

  epochs_from_floats:
    label: Epochs from Floats
    folder: Utilities
    general: [tones_hz, epoch_s]
    parameters_first: true
    parameters:
      - {id: fields, label: Fields, dtype: raw, default: "['phase_1_rad', 'phase_2_rad']",
         about: 'A list of field names. The inputs are in the same order.'}
      - {id: rate_hz, label: Input rate (S/s), dtype: raw, default: None,
         about: 'The sample rate of the float streams. Each epoch must contain a whole number of values. None means one value for each epoch.'}
    asserts: ["'Fields must be a list of the names that Epoch Fields lists, except the times and the tone frequencies' and not isinstance(fields, str) and len(fields) > 0 and all(x in {writable} for x in fields)"]
    inputs: [{domain: stream, dtype: float, multiplicity: '${ len(fields) }'}]
    outputs: [*epochs_out]
    about: |
      Makes epochs from float streams, so that your own PLL or level meter can replace the Beacon
      Tracker. The input values are averaged over each epoch. NaN means unknown.

      Inputs
      - in0, in1 and so on: A float stream for each field. An rx_time tag on in0 sets the UTC time.

      Outputs
      - epochs: For the GF Differencer. If you give only a level, connect it to the Risk Estimator.

      The most useful fields
      - phase_1_rad, phase_2_rad: Each tone's phase, which gives TEC. It may be wrapped, provided that it
      changes by less than pi from one value to the next. A constant frequency offset does not affect dVTEC.
      - cn0_1_dbhz, cn0_2_dbhz: Each tone's C/N0, which gives the fade.
      - level_db: A level in dB relative to any reference, instead of a C/N0.
      - locked_1, locked_2: 1 while the loop is locked. Without these fields, any phase other than NaN counts
      as locked.
      - elevation_deg: The satellite's elevation.

  command_field:
    label: Command Field
    folder: Utilities
    parameters:
      - {id: key, label: Key, dtype: enum, default: rung, options: '{message_keys}', quoted: true,
         about: The key of a command or a status. The MCS Controller's documentation lists them.}
      - {id: pair, label: Form, dtype: enum, default: 'True', options: ['True', 'False'],
         option_labels: [Pair of key and value, Bare value],
         about: Choose the pair for Message Pair to Var or Selector.}
    inputs: [command]
    outputs: [value]
    about: |
      Picks one value from each command or status, for standard blocks. The key rung can drive a Selector's
      index, and any key can set a variable through Message Pair to Var.

      Inputs
      - command (message): The MCS Controller's command or status.

      Outputs
      - value (message): The value. An unknown value is sent as NaN, and an unknown risk as 1.

  command_text:
    label: Command Text
    folder: Utilities
    inputs: [command]
    outputs: [text]
    about: |
      Turns each command or report into a line of text. To show the text, connect Message Pair to Var and
      give it the ID of a QT GUI Label as its variable.

      Inputs
      - command (message): The MCS Controller's commands, or the DVB-S2 Receiver's reports.

      Outputs
      - text (message): A pair whose second part is the text.

  link_monitor:
    label: Link Monitor
    folder: Utilities
    widget: true
    parameters:
      - {id: span_s, label: Span (s), dtype: real, default: '600',
         about: The length of signal time that the plots show.}
    asserts: ["'Span (s) must be from 10 to 86400' and 10 <= span_s <= 86400"]
    inputs: [*epochs, status]
    about: |
      Shows the link state, the commanded MCS and the warnings as text. Below the text, it plots the
      level, the GF phase, dVTEC with its 95 % interval, the detector's output, the outage risk and the MCS
      on one time axis. A curve has a gap where its value is unknown. With one tone there is no TEC, so the
      three TEC plots are hidden.

      Inputs
      - epochs: From the MCS Controller or the Beacon Receiver.
      - status (message): From the same block as the epochs. It supplies the text.

  strip_chart:
    label: Strip Chart
    folder: Utilities
    parameters:
      - {id: streams, label: Streams, dtype: int, default: '1', hide: part, about: The number of float streams.}
      - {id: points, label: Points shown, dtype: int, default: '512', about: The vector size of the sink.}
      - {id: step, label: Epochs per point, dtype: int, default: '10', about: Each point is the mean of this many values.}
    asserts:
      - "'Give at least one stream' and streams >= 1"
      - "'Show at least two points' and points >= 2"
      - "'A point needs at least one epoch' and step >= 1"
    inputs: [{domain: stream, dtype: float, multiplicity: '${ streams }'}]
    outputs: [{domain: stream, dtype: float, vlen: '${ points }', multiplicity: '${ streams }'}]
    about: |
      Makes rolling plots of slow float streams. A QT GUI Time Sink shows nothing until its buffer is full, which
      takes minutes at ten epochs a second.

      Inputs
      - in: One float for each epoch, for example from Epoch Fields. NaN is drawn as 0, with a warning.

      Outputs
      - out: Vectors for a QT GUI Vector Sink, with the newest point on the right.

  dvbs2_modulator:
    label: DVB-S2 Modulator
    folder: DVB-S2
    general: [symbol_rate_hz, gold_code]
    parameters:
      - {id: stream, label: Stream, dtype: enum, default: bytes, options: '{streams}', quoted: true,
         option_labels: [Any bytes, MPEG transport stream, IP packets (GSE)], about: The kind of data that is sent.}
      - {id: mcs, label: MCS, dtype: string, default: QPSK 1/4, options: '{modcods}',
         about: 'The MODCOD that is sent, with pilots, until a command arrives.'}
      - {id: rolloff, label: Roll-off, dtype: enum, default: '0.35', options: '{rolloffs}',
         about: The roll-off that is signalled in the frame headers. You must add the pulse-shaping filter yourself.}
      - *short_frames
      - {<<: *switch, id: dummy_frames, label: Dummy frames, default: 'True',
         about: Sends dummy frames while no input is available so that the carrier stays on.}
    inputs:
      - {<<: *bytes, hide: "${ stream == 'packets' }"}
      - command
      - {id: packets, domain: message, optional: true, hide: "${ stream != 'packets' }"}
    outputs: [*complex]
    about: |
      Turns data into DVB-S2 frames, and changes the MODCOD between frames as commanded. It falls back to
      QPSK 1/4 with pilots if a command is invalid, or if a command's valid_for_s has expired.

      Inputs
      - in: The bytes to send.
      - command (message): From an MCS Controller whose MCS table is dvbs2.
      - packets (message): IP packets as PDUs, instead of the byte stream.

      Outputs
      - out: One complex sample for each symbol.

  dvbs2_decoder:
    label: DVB-S2 Decoder
    folder: DVB-S2
    general: [symbol_rate_hz, gold_code]
    inputs: [*complex]
    outputs: [*bytes, report]
    about: |
      Finds and decodes DVB-S2 frames of any MODCOD. It has no timing recovery, so it suits a simulated
      channel. For a radio's samples, use the DVB-S2 Receiver.

      Inputs
      - in: One complex sample for each symbol.

      Outputs
      - out: The bytes of the frames that were decoded.
      - report (message): The Es/N0, the lost frames and the phase noise, for the Risk Estimator.

  dvbs2_receiver:
    label: DVB-S2 Receiver
    folder: DVB-S2
    general: [symbol_rate_hz, gold_code]
    parameters:
      - {id: sample_rate_hz, label: Sample rate (S/s), dtype: real, default: samp_rate,
         about: The sample rate of the input. It must be at least (1 + roll-off) times the symbol rate.}
      - {id: offset_hz, label: Carrier's offset (Hz), dtype: real, default: '0',
         about: The receiver searches for the carrier within half the symbol rate of this frequency.}
      - {id: search_hz, label: Search (+/- Hz), dtype: raw, default: None, hide: part,
         about: 'Widens the search for the carrier, for an LNB with a large frequency error. 0 searches the whole band.'}
      - {id: input_stream, label: Input stream, dtype: raw, default: None, hide: part,
         about: 'The input stream (ISI) to decode, if the carrier has several. None selects the first one received.'}
    inputs: [*complex]
    outputs: [*bytes, {label: symbols, domain: stream, dtype: complex, optional: true}, report, packets]
    about: |
      Receives a DVB-S2 carrier from a radio's samples, and follows its changes of MODCOD.

      Inputs
      - in: The IQ samples.

      Outputs
      - out: The packets of a transport stream, or the bytes of any other stream.
      - symbols: Some symbols of each frame with the carrier's phase removed, for a QT GUI Constellation Sink.
      - report (message): The lock, the Es/N0 and the lost frames, for the Risk Estimator.
      - packets (message): IP packets as PDUs.

  dvbs2acm_command:
    label: DVB-S2 ACM Command
    folder: DVB-S2
    parameters: [*short_frames]
    inputs: [command]
    outputs: [cmd]
    about: |
      Converts commands for the transmitter of gr-dvbs2acm. Short frames have no rate 9/10, so 8/9 is sent
      instead. That transmitter cannot change its pilots.

          cmd = 2 * MODCOD number, plus 1 for short frames

      Inputs
      - command (message): From an MCS Controller whose MCS table is dvbs2.

      Outputs
      - cmd (message): A uint64 for the cmd port of gr-dvbs2acm.

# The description of each float output, keyed by its field name.
plots:
  cn0_1_dbhz: Tone 1's C/N0.
  cn0_2_dbhz: Tone 2's C/N0.
  locked_1: 1 while tone 1's phase is locked.
  locked_2: 1 while tone 2's phase is locked.
  elevation_deg: The satellite's elevation.
  dstec_tecu: The change of slant TEC since the arc began.
  z_norm: The detector's output z, in standard deviations.
  z_threshold: The current threshold.
  alarm: 1 during an alarm.
  dvtec_tecu: The rise of vertical TEC over its quiet background.
  dvtec_sigma_tecu: The standard deviation of dVTEC.
  fade_db: How far the beacon is below its clear-sky level.
  margin_required_db: The margin that the link requires now.
  p_out: The outage risk of the clear-sky MCS at the forecast horizon.
  efficiency_bps_hz: The spectral efficiency of the commanded MCS.
  pilot_fraction: The commanded share of time for pilots.

messages: |
  - command (message): A dictionary that is sent at the start, on each change, and periodically as a
  heartbeat. Command Field extracts one key for a standard block.
  - status (message): A dictionary that is sent after each second of signal time. Each warning is also
  printed to the
  console when it begins and when it ends.

  Keys of a command
  - mcs, rung: The name of the MCS, and its index in the MCS table. The most robust MCS has index 0.
  - efficiency_bps_hz, pilot_fraction: The spectral efficiency without pilots, and the share of time for
  pilots.
  - uplink_db: The power that the uplink should add. The key is present only if an uplink frequency is set.
  - p_out: The outage risk of the clear-sky MCS.
  - reason: start, step_down, step_up, pilots, uplink, heartbeat or input_lost.
  - valid_for_s: How long a transmitter may keep this command. After that time, it should fall back to its
  most robust MCS.
  - time_s, time_utc: The time of the epoch that gave the command.

  Keys of a status
  - link_state, link_reason: up, degraded or down, and why.
  - warnings: The codes of the active warnings. The manual's reference/warnings.md explains each.
  - command_risk: The outage risk of the commanded MCS.
  - The other keys give the current command, the main fields of the newest epoch, and the health of the
  inputs. The manual's reference/station.md lists them.
