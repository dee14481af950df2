# Written by tools/stubs.py: change the code, then run ./dev format.
from collections.abc import Callable, Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from .api.comparing import Comparison as Comparison
from .api.comparing import compare as compare
from .api.running import Result as Result
from .api.running import run as run
from .api.simulation import Simulation as Simulation
from .api.simulation import simulate as simulate
from .control.own_policy import PolicyInput as PolicyInput
from .epochs import EPOCH as EPOCH
from .epochs import blank_epochs as blank_epochs
from .problems import InputError as InputError
from .version import __version__ as __version__

# GNU Radio's own classes have no types.
class _Block:
    def __getattr__(self, name: str) -> Any: ...

__all__ = [
    'Comparison',
    'EPOCH',
    'InputError',
    'LinkAdvisor',
    'PolicyInput',
    'Result',
    'Simulation',
    '__version__',
    'beacon_source',
    'beacon_tracker',
    'blank_epochs',
    'command_field',
    'command_text',
    'compare',
    'dvbs2_decoder',
    'dvbs2_modulator',
    'dvbs2_receiver',
    'dvbs2acm_command',
    'epoch_fields',
    'epochs_from_floats',
    'gf_differencer',
    'gnss_source',
    'link_monitor',
    'mcs_controller',
    'onset_detector',
    'orbit_geometry',
    'receiver',
    'recording_source',
    'risk_estimator',
    'run',
    'simulate',
    'strip_chart',
]

class beacon_source(_Block):
    """Simulates beacon tones with Doppler shift, a flare, a fade and noise.

    The block has one output for each tone. If `centers_hz` has a single value, one output carries
    both tones. The first sample is tagged as a USRP would tag it. The block runs as fast as it can,
    so add a Throttle to watch it in real time.

    `fade_db` adds a constant fade. After a call of `set_fade_db`, the fade moves to the new depth
    at 0.5 dB/s. A call of `start_flare`, or any message on the port `flare`, starts a flare at
    once.

    Args:
        tones_hz: Tones (Hz). The frequency of each tone at the antenna. One tone is enough to
            measure the fade. Two tones also give TEC.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or a
            file of raw samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The centre frequency of each input, either at the antenna or
            at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is
            assumed to be centred on its tone.
        level_column: Level column. The heading of the level or fade column to use, if a log has
            several.
        columns: Log's columns. Column names for a log that has no header row. Separate them
            with commas, as in date,time,level_dbm.
        duration_s: Duration (s). The length of the simulation. With 0, the beacon_source block
            runs until it is stopped.
        start_utc: Start (UTC). The time of the first sample.
        cn0_dbhz: C/N0 (dB-Hz). The C/N0 in clear weather. Give one value for both tones, or one
            for each.
        doppler_hz: Doppler (Hz). The Doppler shift of tone 1 at the start. With a TLE, the
            orbit's Doppler shift is added to it.
        doppler_rate_hz_s: Doppler rate (Hz/s). The constant rate at which the Doppler shift
            changes.
        flare_tecu: Flare (TECU). The largest rise of vertical TEC during the flare. 0 gives no
            flare.
        flare_onset_s: Flare onset (s). The time at which the flare starts.
        flare_rise_s: Flare rise (s). The time from a flare's onset to its peak.
        flare_decay_s: Flare decay (s). The time constant of a flare's decay.
        fade_depth_db: Single fade (dB). The depth of a single bell-shaped fade. 0 gives no such
            fade.
        fade_time_s: Fade time (s). The time at which the single fade is deepest.
        fade_width_s: Fade width (s). The width of the single fade at half its depth.
        rain: Rain. For synthetic rain at 20 GHz by ITU-R P.1853, name one of these cities:
            madrid, london, milan, new-york, miami, singapore. To replay measured fades, give a
            level log.
        rain_climate: Rain climate (%, dB, dB). Synthetic rain for any other site. Give the
            percentage of time with rain, then the attenuations that are exceeded for 1 % and
            for 0.1 % of the time.
        rain_events_db: Rain events (dB). The simulation keeps only the rain events that reach
            this depth, and puts five dry minutes between them. 0 keeps all events.
        scintillation_db: Scintillation (dB rms). The scintillation in clear weather. It
            increases with the rain. A simulation without rain has scintillation only if you
            give this setting. None gives 0.1.
        seed: Seed. The seed of the random numbers. The same seed gives the same samples.
        elevation_deg: Elevation (deg). The satellite's elevation. It is used only if no orbit,
            log column, input stream or message provides one.
        vtec0_tecu: Background VTEC (TECU). The initial estimate of the vertical TEC of the
            quiet ionosphere. The estimate is refined while the elevation changes.
        tle: TLE file. A file of orbital elements, in TLE or OMM format. The elevation and the
            range in each epoch are calculated from it.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude (north), longitude (east) and height.
            It is required with a TLE. It is also used to tell whether an alarm occurs in
            daylight.
    """

    def __init__(
        self,
        *,
        fade_db: float = 0.0,
        tones_hz: float | Collection[float] | None = (20200000000.0, 19700000000.0),
        sample_rate_hz: float | None = None,
        centers_hz: float | Collection[float] | None = (),
        level_column: str | None = '',
        columns: str | None = '',
        duration_s: float | None = 2400.0,
        start_utc: str | None = '2026-03-20T12:00:00Z',
        cn0_dbhz: float | Collection[float] | None = (52.0,),
        doppler_hz: float | None = 0.0,
        doppler_rate_hz_s: float | None = 0.0,
        flare_tecu: float | None = 3.0,
        flare_onset_s: float | None = 400.0,
        flare_rise_s: float | None = 150.0,
        flare_decay_s: float | None = 800.0,
        fade_depth_db: float | None = 0.0,
        fade_time_s: float | None = 900.0,
        fade_width_s: float | None = 240.0,
        rain: str | PathLike[str] | None = '',
        rain_climate: float | Collection[float] | None = (),
        rain_events_db: float | None = 3.0,
        scintillation_db: float | None = None,
        seed: int | None = 1,
        elevation_deg: float | None = 40.0,
        vtec0_tecu: float | None = 12.0,
        tle: str | PathLike[str] | None = '',
        satellite: str | None = '',
        site: float | Collection[float] | None = (),
    ) -> None: ...
    def set_fade_db(self, fade_db: float) -> None: ...
    def start_flare(self) -> None: ...
    def set_cn0_dbhz(self, cn0_dbhz: float | Collection[float] | None) -> None: ...
    def set_flare_tecu(self, flare_tecu: float | None) -> None: ...
    def set_flare_rise_s(self, flare_rise_s: float | None) -> None: ...
    def set_flare_decay_s(self, flare_decay_s: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class beacon_tracker(_Block):
    """Acquires and tracks each tone, and gives its phase, frequency, C/N0 and lock in each epoch.

    The block has one input for each tone. With `wide`, it has one input that carries both tones. It
    reads the rx_time and rx_freq tags of a radio. If a beacon is modulated or spread by phase
    noise, the block gives its C/N0 and frequency but reports no lock. With a TLE, a carrier that is
    received while the satellite is below the horizon is never chosen as the beacon.

    Args:
        tones_hz: Tones (Hz). The frequency of each tone at the antenna. One tone is enough to
            measure the fade. Two tones also give TEC.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or a
            file of raw samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The centre frequency of each input, either at the antenna or
            at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is
            assumed to be centred on its tone.
        lo_hz: LNB oscillator (Hz). The frequency of the LNB's local oscillator. Give one value
            for both tones, or one for each. It is needed if the centre frequencies are at IF.
        inverted: Mirrored spectrum. Set this if the LNB inverts the spectrum. Inversion is
            assumed automatically if the oscillator's frequency is above the tone's.
        channel_delay_s: Channel delay (s). The extra delay of tone 2 relative to tone 1 in the
            receiver's cables and filters. It matters only if there is a Doppler shift.
        epoch_s: Epoch (s). The time step of the results. A phase log keeps its own time step.
        search_hz: Search (+/- Hz). How far from a tone's nominal frequency the tracker
            searches. 0 searches the whole band.
        max_doppler_rate_hz_s: Doppler rate (+/- Hz/s). The largest frequency drift that the
            tracker allows for when it searches for a tone.
        loop_bandwidth_hz: Loop bandwidth (Hz). The noise bandwidth of the phase-locked loop.
            With 0, the bandwidth adapts to the C/N0.
        trust_center: Trust a tone at 0 Hz. Set this if the samples have no DC offset, for
            example after digital downconversion. Otherwise a carrier at 0 Hz is used for link
            adaptation only after its phase has changed or it has faded.
        tle: TLE file. A file of orbital elements, in TLE or OMM format. The elevation and the
            range in each epoch are calculated from it.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude (north), longitude (east) and height.
            It is required with a TLE. It is also used to tell whether an alarm occurs in
            daylight.
    """

    def __init__(
        self,
        *,
        wide: bool = False,
        sample_type: Literal['fc32', 'sc16'] = 'fc32',
        tones_hz: float | Collection[float] | None = (20200000000.0, 19700000000.0),
        sample_rate_hz: float | None = None,
        centers_hz: float | Collection[float] | None = (),
        lo_hz: float | Collection[float] | None = (),
        inverted: bool | None = False,
        channel_delay_s: float | None = 0.0,
        epoch_s: float | None = 0.1,
        search_hz: float | None = 0.0,
        max_doppler_rate_hz_s: float | None = 7000.0,
        loop_bandwidth_hz: float | None = 0.0,
        trust_center: bool | None = False,
        tle: str | PathLike[str] | None = '',
        satellite: str | None = '',
        site: float | Collection[float] | None = (),
    ) -> None: ...
    def set_centers_hz(self, centers_hz: float | Collection[float] | None) -> None: ...
    def set_search_hz(self, search_hz: float | None) -> None: ...
    def set_max_doppler_rate_hz_s(self, max_doppler_rate_hz_s: float | None) -> None: ...
    def set_loop_bandwidth_hz(self, loop_bandwidth_hz: float | None) -> None: ...
    def set_trust_center(self, trust_center: bool | None) -> None: ...
    def failure(self) -> Exception | None: ...

class command_field(_Block):
    """Picks one value from each command or status, and sends it on the message port `value`.

    By default the message is a pair of the key and the value, which Message Pair to Var and
    Selector accept. With `pair=False` it is the value alone. An unknown value is sent as NaN, and
    an unknown risk as 1.
    """

    def __init__(
        self,
        key: str,
        *,
        pair: bool = True,
    ) -> None: ...

class command_text(_Block):
    """Turns each command into a line of text, for Message Pair to Var and a QT GUI Label.

    It also accepts the reports of a DVB-S2 receiver.
    """

    def __init__(self) -> None: ...

class dvbs2_decoder(_Block):
    """Finds and decodes DVB-S2 frames of any MODCOD, and outputs the bytes of the good frames.

    The block takes one sample for each symbol, and has no timing recovery. The message port
    `report` gives the Es/N0, the lost frames and the phase noise. Connect it to a block that takes
    modem reports: `kaisac.risk_estimator` or `kaisac.receiver`.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. The blocks also
            use it as their clock, to expire commands and to schedule reports.
        gold_code: Gold code. The number of the physical layer's scrambling code. Nearly all
            links use 0.
    """

    def __init__(
        self,
        *,
        symbol_rate_hz: float | None = 100000.0,
        gold_code: int | None = 0,
    ) -> None: ...

class dvbs2_modulator(_Block):
    """Turns data into DVB-S2 frames, with one complex sample for each symbol.

    The input is arbitrary bytes, an MPEG transport stream, or IP packets as PDUs on the port
    `packets`. While no input is available, the block sends dummy frames.

    Commands on the message port `command` set the MODCOD and the pilots, from the next frame on.
    Until the first command, the block sends `mcs` with pilots. It falls back to QPSK 1/4 with
    pilots if a command is invalid, or if a command's `valid_for_s` has expired.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. The blocks also
            use it as their clock, to expire commands and to schedule reports.
        gold_code: Gold code. The number of the physical layer's scrambling code. Nearly all
            links use 0.
    """

    def __init__(
        self,
        *,
        rolloff: float = 0.35,
        stream: Literal['bytes', 'transport', 'packets'] = 'bytes',
        short_frames: bool = False,
        dummy_frames: bool = True,
        mcs: str = 'QPSK 1/4',
        symbol_rate_hz: float | None = 100000.0,
        gold_code: int | None = 0,
    ) -> None: ...
    def set_mcs(self, mcs: str) -> None: ...

class dvbs2_receiver(_Block):
    """Receives a DVB-S2 carrier from a radio's samples, and follows its changes of MODCOD.

    The input needs at least (1 + roll-off) samples for each symbol, and the default is 2. The given
    symbol rate must be right to within 2 %. The block searches for the carrier within half the
    symbol rate of `offset_hz`. `search_hz` sets another search range, and 0 searches the whole
    band. If the carrier has several input streams, `input_stream` selects one. The default is the
    first stream received.

    The first output carries the packets of a transport stream, or the bytes of any other stream.
    The optional second output carries some symbols of each frame, for a constellation display. The
    message port `packets` gives IP packets as PDUs, and the port `report` gives the lock, the Es/N0
    and the lost frames.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. The blocks also
            use it as their clock, to expire commands and to schedule reports.
        gold_code: Gold code. The number of the physical layer's scrambling code. Nearly all
            links use 0.
    """

    def __init__(
        self,
        *,
        sample_rate_hz: float | None = None,
        offset_hz: float = 0.0,
        search_hz: float | None = None,
        input_stream: int | None = None,
        symbol_rate_hz: float | None = 100000.0,
        gold_code: int | None = 0,
    ) -> None: ...
    def set_symbol_rate_hz(self, symbol_rate_hz: float) -> None: ...
    def set_offset_hz(self, offset_hz: float) -> None: ...
    def set_search_hz(self, search_hz: float | None) -> None: ...
    def set_input_stream(self, input_stream: int | None) -> None: ...

class dvbs2acm_command(_Block):
    """Converts commands for the MCS table `dvbs2` to the format of gr-dvbs2acm's `cmd` port.

    That format is a uint64: twice the MODCOD's number, plus 1 for short frames. Short frames have
    no rate 9/10, so 8/9 is sent instead. The port cannot change the pilots.
    """

    def __init__(
        self,
        *,
        short_frames: bool = False,
    ) -> None: ...

class epoch_fields(_Block):
    """Outputs a float stream for each named field of the epochs, with one value for each epoch.

    The parameter `unknown` is the number to output while a field has no value.

    A float32 is too coarse for an accumulated phase, so `phase_1_rad` and `phase_2_rad` are wrapped
    to plus or minus pi. Each is measured against an ideal carrier at the tone's nominal frequency.
    `gf_phase_rad` is not wrapped, but starts from zero in each arc.
    """

    def __init__(
        self,
        fields: Collection[str],
        *,
        unknown: float = ...,
    ) -> None: ...
    def failure(self) -> Exception | None: ...

class epochs_from_floats(_Block):
    """Makes epochs from float streams, so that your own PLL or level meter can feed the chain.

    The block has one input for each named field, such as `phase_1_rad`, `phase_2_rad`, `cn0_1_dbhz`
    or `level_db`. NaN means unknown. The values arrive at `rate_hz`, and are averaged over each
    epoch. By default there is one value for each epoch. A phase may be wrapped, provided that it
    changes by less than pi from one value to the next.

    Args:
        tones_hz: Tones (Hz). The frequency of each tone at the antenna. One tone is enough to
            measure the fade. Two tones also give TEC.
        epoch_s: Epoch (s). The time step of the results. A phase log keeps its own time step.
    """

    def __init__(
        self,
        *,
        fields: Collection[str],
        rate_hz: float | None = None,
        tones_hz: float | Collection[float] | None = (20200000000.0, 19700000000.0),
        epoch_s: float | None = 0.1,
    ) -> None: ...
    def failure(self) -> Exception | None: ...

class gf_differencer(_Block):
    """Combines the two phases so that range and clock errors cancel, and gives slant TEC.

    The block starts a new arc after each cycle slip or gap. It gives no TEC while the two tones are
    not phase-coherent, as when their oscillators are not locked together.

    The block takes the elevation from the first available source, in this order: the optional float
    input, the last message on the port `elevation`, the elevation in the incoming epochs, and the
    setting `elevation_deg`.

    Args:
        elevation_deg: Elevation (deg). The satellite's elevation. It is used only if no orbit,
            log column, input stream or message provides one.
        combination: Combination. How the two phases are combined. The method 'scaled' cancels
            changes of range and clock. The method 'plain' is the paper's simple phase
            difference, and works only if the range is constant.
        shell_height_m: Shell height (m). The height of the ionosphere in the thin-shell model,
            which converts slant TEC to vertical TEC.
        preset: Preset. The value 'paper' selects the published paper's phase combination,
            detector, filter, forecast, MCS table and policy. A setting that you give explicitly
            overrides the preset.
    """

    def __init__(
        self,
        *,
        elevation_input: bool = False,
        elevation_deg: float | None = 40.0,
        combination: Literal['scaled', 'plain'] | None = 'scaled',
        shell_height_m: float | None = 350000.0,
        preset: Literal['none', 'paper'] | None = 'none',
    ) -> None: ...
    def set_elevation_deg(self, elevation_deg: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class gnss_source(_Block):
    """Outputs a GNSS receiver's TEC and flare alarms as epochs for the Risk Estimator.

    For a live u-blox receiver, `source` is its serial port or tcp://HOST:PORT. Otherwise `source`
    names RINEX or UBX files and their orbit files, or a folder of them. Each flare is also
    announced on the message port `alert`.

    Args:
        site: Site (deg, deg, m). The antenna's latitude (north), longitude (east) and height.
            It is required with a TLE. It is also used to tell whether an alarm occurs in
            daylight.
        threshold: Threshold (sigma). A fixed threshold for the detector's output. With 0, the
            threshold is calculated from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends when the detector's output has
            stayed this far below the threshold for 15 s.
        shell_height_m: Shell height (m). The height of the ionosphere in the thin-shell model,
            which converts slant TEC to vertical TEC.
    """

    def __init__(
        self,
        *,
        source: str | Path | Collection[str | Path],
        site: float | Collection[float] | None = (),
        threshold: float | None = 0.0,
        threshold_hysteresis: float | None = 0.7,
        shell_height_m: float | None = 350000.0,
    ) -> None: ...
    def failure(self) -> Exception | None: ...

class link_monitor(_Block):
    """Shows the link state, the MCS and the warnings as text, and plots the output of each stage.

    Connect the controller's epochs to the input, and its `status` messages to the port `status`.
    The plots share one time axis, which covers the last `span_s` seconds. They have gaps where
    values are unknown. Add `qwidget()` to a Qt layout; a QApplication must exist first.
    """

    def __init__(
        self,
        *,
        span_s: float = 600.0,
    ) -> None: ...
    def qwidget(self) -> Any: ...
    def set_span_s(self, span_s: float) -> None: ...
    def failure(self) -> Exception | None: ...

class mcs_controller(_Block):
    """Sends MCS and pilot commands as dictionaries on the message port `command`.

    A command is sent at the start, on each change, and periodically as a heartbeat. The most robust
    MCS is commanded while the input is lost, when the input ends, and when a block fails. The port
    `status` gives the link state and the warnings every second. The link's settings come from the
    estimator, so you do not need to give them again.

    Args:
        ladder: MCS table. The table of modulation and coding schemes to choose from: paper,
            dvbs2, dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. Restricts the table to these MCSs. Separate their names with commas.
            If it is empty, all MCSs are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. With the paper's MCS table, it is used only if
            there are reports. None gives 15.
        target_bler: Target BLER. A block error rate above this value counts as an outage.
        command_delay_s: Command delay (s). The time from sending a command until the
            transmitter applies it. With any MCS table other than the paper's, it is also the
            default forecast horizon.
        pilot_range: Pilot range. The smallest and the largest pilot fraction, for the paper's
            MCS table.
        pilot_step: Pilot step. The step size of the pilot fraction, for the paper's MCS table.
        policy: Policy. The rule that chooses the MCS. The policy 'risk' takes the fastest MCS
            whose outage risk is below the risk threshold. The policy 'paper' is the paper's
            Algorithm 1. Outside GRC, you can also give a Python function or FILE.py:NAME.
        gate: Risk threshold. An MCS is commanded only if its outage risk is at most this value.
            None gives 0.3 with the paper's MCS table, and 0.001 with any other.
        dwell_s: Hold-off time (s). How long the risk of a faster MCS must stay acceptable
            before that MCS is commanded. None gives 10 with the paper's MCS table, and 0.2 with
            any other.
        hysteresis_db: Hysteresis (dB). The extra margin that is needed to step up to a faster
            MCS.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction reaches the middle of its range.
        loss_timeout_s: Loss timeout (s). If no level, TEC or modem report arrives for this
            long, the most robust MCS is commanded.
        stall_timeout_s: Stall timeout (s). If samples are overdue by this long on the
            computer's clock, the most robust MCS is commanded. 0 disables the check. Set it
            whenever the input is a radio; kaisac live then uses 1 by default.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated at this interval. Each
            command stays valid for slightly longer than the interval.
        uplink_hz: Uplink (Hz). The uplink's frequency, for uplink power control. If it is set,
            each command says how much power to add. 0 disables power control.
        uplink_limit_db: Uplink limit (dB). The largest extra power that a command may ask of
            the uplink.
        base_margin_db: Base margin (dB). The required margin in clear weather with a quiet
            ionosphere (m0 in the paper). None gives 3.2 with the paper's MCS table, and 0 with
            any other.
        preset: Preset. The value 'paper' selects the published paper's phase combination,
            detector, filter, forecast, MCS table and policy. A setting that you give explicitly
            overrides the preset.
    """

    def __init__(
        self,
        *,
        ladder: str | PathLike[str] | None = None,
        rungs: str | None = None,
        esn0_db: float | None = None,
        target_bler: float | None = None,
        command_delay_s: float | None = None,
        pilot_range: float | Collection[float] | None = (0.15, 0.3),
        pilot_step: float | None = 0.01,
        policy: Literal['risk', 'paper'] | Callable[..., Any] | None = 'risk',
        gate: float | None = None,
        dwell_s: float | None = None,
        hysteresis_db: float | None = 0.1,
        pilot_saturation_db: float | None = 3.0,
        loss_timeout_s: float | None = 0.5,
        stall_timeout_s: float | None = 0.0,
        heartbeat_s: float | None = 30.0,
        uplink_hz: float | None = 0.0,
        uplink_limit_db: float | None = 10.0,
        base_margin_db: float | None = None,
        preset: Literal['none', 'paper'] | None = 'none',
    ) -> None: ...
    def set_gate(self, gate: float | None) -> None: ...
    def set_dwell_s(self, dwell_s: float | None) -> None: ...
    def set_hysteresis_db(self, hysteresis_db: float | None) -> None: ...
    def set_pilot_saturation_db(self, pilot_saturation_db: float | None) -> None: ...
    def set_loss_timeout_s(self, loss_timeout_s: float | None) -> None: ...
    def set_heartbeat_s(self, heartbeat_s: float | None) -> None: ...
    def set_uplink_limit_db(self, uplink_limit_db: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class onset_detector(_Block):
    """Raises an alarm when TEC starts to rise as it does in a solar flare.

    The threshold is calculated from the false-alarm rate, so no calibration is needed.

    Args:
        calibration: Calibration file. A file written by kaisac calibrate. It sets the
            detector's threshold, and the constant offset in the paper's forecast.
        detector: Detector. The detector 'adaptive' tests three rise times and estimates the
            noise by itself. The detector 'paper' uses one fixed template.
        false_alarm_rate: False alarms per window. The probability of a false alarm in one
            window. The detector's threshold is calculated from it.
        window_s: Window (s). The length of the window to which the false-alarm rate refers. It
            is also the length of the paper's template.
        threshold: Threshold (sigma). A fixed threshold for the detector's output. With 0, the
            threshold is calculated from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends when the detector's output has
            stayed this far below the threshold for 15 s.
        high_pass_s: High-pass (s). The time constant of the high-pass filter in the paper's
            detector.
        vtec0_tecu: Background VTEC (TECU). The initial estimate of the vertical TEC of the
            quiet ionosphere. The estimate is refined while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The uncertainty of the initial background
            VTEC, as a standard deviation.
        preset: Preset. The value 'paper' selects the published paper's phase combination,
            detector, filter, forecast, MCS table and policy. A setting that you give explicitly
            overrides the preset.
    """

    def __init__(
        self,
        *,
        calibration: str | PathLike[str] | None = '',
        detector: Literal['adaptive', 'paper'] | None = 'adaptive',
        false_alarm_rate: float | None = 0.001,
        window_s: float | None = 200.0,
        threshold: float | None = 0.0,
        threshold_hysteresis: float | None = 0.7,
        high_pass_s: float | None = 200.0,
        vtec0_tecu: float | None = 12.0,
        vtec0_sigma_tecu: float | None = 15.0,
        preset: Literal['none', 'paper'] | None = 'none',
    ) -> None: ...
    def set_false_alarm_rate(self, false_alarm_rate: float | None) -> None: ...
    def set_threshold(self, threshold: float | None) -> None: ...
    def set_threshold_hysteresis(self, threshold_hysteresis: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class orbit_geometry(_Block):
    """Adds the satellite's elevation and range to each epoch, calculated from a TLE and a site.

    Place the block between the tracker and the differencer. The samples need rx_time tags in UTC.

    Args:
        tle: TLE file. A file of orbital elements, in TLE or OMM format. The elevation and the
            range in each epoch are calculated from it.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude (north), longitude (east) and height.
            It is required with a TLE. It is also used to tell whether an alarm occurs in
            daylight.
        elevation_mask_deg: Elevation mask (deg). The lowest elevation at which the beacon is
            used. A pass begins and ends at this elevation. It applies only with a TLE.
    """

    def __init__(
        self,
        *,
        tle: str | PathLike[str] | None = '',
        satellite: str | None = '',
        site: float | Collection[float] | None = (),
        elevation_mask_deg: float | None = 0.0,
    ) -> None: ...
    def set_elevation_mask_deg(self, elevation_mask_deg: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class receiver(_Block):
    """Takes IQ samples, and sends MCS and pilot commands.

    The block contains the tracker and all later stages. It has the settings and the message ports
    of all of them.

    Args:
        tones_hz: Tones (Hz). The frequency of each tone at the antenna. One tone is enough to
            measure the fade. Two tones also give TEC.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or a
            file of raw samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The centre frequency of each input, either at the antenna or
            at IF. An rx_freq tag overrides it. If there is no value and no tag, each input is
            assumed to be centred on its tone.
        lo_hz: LNB oscillator (Hz). The frequency of the LNB's local oscillator. Give one value
            for both tones, or one for each. It is needed if the centre frequencies are at IF.
        inverted: Mirrored spectrum. Set this if the LNB inverts the spectrum. Inversion is
            assumed automatically if the oscillator's frequency is above the tone's.
        channel_delay_s: Channel delay (s). The extra delay of tone 2 relative to tone 1 in the
            receiver's cables and filters. It matters only if there is a Doppler shift.
        epoch_s: Epoch (s). The time step of the results. A phase log keeps its own time step.
        search_hz: Search (+/- Hz). How far from a tone's nominal frequency the tracker
            searches. 0 searches the whole band.
        max_doppler_rate_hz_s: Doppler rate (+/- Hz/s). The largest frequency drift that the
            tracker allows for when it searches for a tone.
        loop_bandwidth_hz: Loop bandwidth (Hz). The noise bandwidth of the phase-locked loop.
            With 0, the bandwidth adapts to the C/N0.
        trust_center: Trust a tone at 0 Hz. Set this if the samples have no DC offset, for
            example after digital downconversion. Otherwise a carrier at 0 Hz is used for link
            adaptation only after its phase has changed or it has faded.
        tle: TLE file. A file of orbital elements, in TLE or OMM format. The elevation and the
            range in each epoch are calculated from it.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude (north), longitude (east) and height.
            It is required with a TLE. It is also used to tell whether an alarm occurs in
            daylight.
        elevation_mask_deg: Elevation mask (deg). The lowest elevation at which the beacon is
            used. A pass begins and ends at this elevation. It applies only with a TLE.
        elevation_deg: Elevation (deg). The satellite's elevation. It is used only if no orbit,
            log column, input stream or message provides one.
        combination: Combination. How the two phases are combined. The method 'scaled' cancels
            changes of range and clock. The method 'plain' is the paper's simple phase
            difference, and works only if the range is constant.
        shell_height_m: Shell height (m). The height of the ionosphere in the thin-shell model,
            which converts slant TEC to vertical TEC.
        preset: Preset. The value 'paper' selects the published paper's phase combination,
            detector, filter, forecast, MCS table and policy. A setting that you give explicitly
            overrides the preset.
        calibration: Calibration file. A file written by kaisac calibrate. It sets the
            detector's threshold, and the constant offset in the paper's forecast.
        detector: Detector. The detector 'adaptive' tests three rise times and estimates the
            noise by itself. The detector 'paper' uses one fixed template.
        false_alarm_rate: False alarms per window. The probability of a false alarm in one
            window. The detector's threshold is calculated from it.
        window_s: Window (s). The length of the window to which the false-alarm rate refers. It
            is also the length of the paper's template.
        threshold: Threshold (sigma). A fixed threshold for the detector's output. With 0, the
            threshold is calculated from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends when the detector's output has
            stayed this far below the threshold for 15 s.
        high_pass_s: High-pass (s). The time constant of the high-pass filter in the paper's
            detector.
        vtec0_tecu: Background VTEC (TECU). The initial estimate of the vertical TEC of the
            quiet ionosphere. The estimate is refined while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The uncertainty of the initial background
            VTEC, as a standard deviation.
        ladder: MCS table. The table of modulation and coding schemes to choose from: paper,
            dvbs2, dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. Restricts the table to these MCSs. Separate their names with commas.
            If it is empty, all MCSs are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. With the paper's MCS table, it is used only if
            there are reports. None gives 15.
        target_bler: Target BLER. A block error rate above this value counts as an outage.
        command_delay_s: Command delay (s). The time from sending a command until the
            transmitter applies it. With any MCS table other than the paper's, it is also the
            default forecast horizon.
        filter: Filter. The filter 'adaptive' combines Kalman filters with different process
            noise, and tracks the background TEC. The filter 'paper' is a single Kalman filter
            with a fixed background.
        background_s: Background (s). The time constant with which the background estimate
            follows TEC while there is no flare.
        longest_hold_s: Longest background hold (s). The background estimate is held constant
            during a flare. This is the longest time for which it is held, counted from the
            start of the alarm.
        process_noise: Process noise. The process noise of the four states of the paper's
            filter, as standard deviations per square root of a second. The states are in TECU,
            TECU/s, rad and rad/s.
        base_margin_db: Base margin (dB). The required margin in clear weather with a quiet
            ionosphere (m0 in the paper). None gives 3.2 with the paper's MCS table, and 0 with
            any other.
        margin_db_per_tecu: Margin (dB/TECU). The extra margin for each TECU by which vertical
            TEC exceeds its quiet background (k1 in the paper). None gives 1.2 with the paper's
            MCS table, and 1e-5 with any other.
        margin_db_per_tecu_s: Margin (dB/(TECU/s)). The extra margin for each TECU/s of change
            in vertical TEC (k2 in the paper). None gives 22 with the paper's MCS table, and 0
            with any other.
        operating_snr_db: Operating SNR (dB). The SNR used to convert the uncertainty of the TEC
            estimate into extra margin (gamma0 in the paper).
        link_rad_tecu: Link phase (rad/TECU). The phase error on the data link for each TECU of
            uncertainty in the TEC estimate. It does not depend on the beacon's frequencies.
            None gives 0.0215 with the paper's MCS table, and 0 with any other.
        forecast: Forecast. The method 'adaptive' calculates the distribution of the required
            margin. The method 'paper' uses a linear approximation.
        horizon_s: Forecast horizon (s). How far ahead the outage risk is forecast. None gives
            60 with the paper's MCS table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The beacon's C/N0 in clear weather, from
            which fades are measured. Give one value for both tones, or one for each. If it is
            empty, the value is learned from the signal.
        clear_sky_level_db: Clear-sky level (dB). The beacon's level in clear weather, for an
            input that gives a level or an SNR instead of a C/N0. If the input is in watts, give
            this value in dBm.
        clear_sky_range_m: Clear-sky range (m). The distance to the satellite at which the
            clear-sky level and Es/N0 apply. It is used only with a TLE. 0 means the distance
            when the satellite is overhead.
        fade_scale: Fade scale. The link's fade in dB divided by the beacon's fade in dB, for a
            link at another frequency. 0 makes the link ignore fades.
        system_noise_k: System noise (K). The link's system noise temperature in clear weather.
            It is used to calculate how much rain raises the noise. A C/N0 or an Es/N0 includes
            that rise, but a level does not. 0 ignores the noise from rain.
        pilot_range: Pilot range. The smallest and the largest pilot fraction, for the paper's
            MCS table.
        pilot_step: Pilot step. The step size of the pilot fraction, for the paper's MCS table.
        policy: Policy. The rule that chooses the MCS. The policy 'risk' takes the fastest MCS
            whose outage risk is below the risk threshold. The policy 'paper' is the paper's
            Algorithm 1. Outside GRC, you can also give a Python function or FILE.py:NAME.
        gate: Risk threshold. An MCS is commanded only if its outage risk is at most this value.
            None gives 0.3 with the paper's MCS table, and 0.001 with any other.
        dwell_s: Hold-off time (s). How long the risk of a faster MCS must stay acceptable
            before that MCS is commanded. None gives 10 with the paper's MCS table, and 0.2 with
            any other.
        hysteresis_db: Hysteresis (dB). The extra margin that is needed to step up to a faster
            MCS.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction reaches the middle of its range.
        loss_timeout_s: Loss timeout (s). If no level, TEC or modem report arrives for this
            long, the most robust MCS is commanded.
        stall_timeout_s: Stall timeout (s). If samples are overdue by this long on the
            computer's clock, the most robust MCS is commanded. 0 disables the check. Set it
            whenever the input is a radio; kaisac live then uses 1 by default.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated at this interval. Each
            command stays valid for slightly longer than the interval.
        uplink_hz: Uplink (Hz). The uplink's frequency, for uplink power control. If it is set,
            each command says how much power to add. 0 disables power control.
        uplink_limit_db: Uplink limit (dB). The largest extra power that a command may ask of
            the uplink.
    """

    def __init__(
        self,
        *,
        wide: bool = False,
        sample_type: Literal['fc32', 'sc16'] = 'fc32',
        tones_hz: float | Collection[float] | None = (20200000000.0, 19700000000.0),
        sample_rate_hz: float | None = None,
        centers_hz: float | Collection[float] | None = (),
        lo_hz: float | Collection[float] | None = (),
        inverted: bool | None = False,
        channel_delay_s: float | None = 0.0,
        epoch_s: float | None = 0.1,
        search_hz: float | None = 0.0,
        max_doppler_rate_hz_s: float | None = 7000.0,
        loop_bandwidth_hz: float | None = 0.0,
        trust_center: bool | None = False,
        tle: str | PathLike[str] | None = '',
        satellite: str | None = '',
        site: float | Collection[float] | None = (),
        elevation_mask_deg: float | None = 0.0,
        elevation_deg: float | None = 40.0,
        combination: Literal['scaled', 'plain'] | None = 'scaled',
        shell_height_m: float | None = 350000.0,
        preset: Literal['none', 'paper'] | None = 'none',
        calibration: str | PathLike[str] | None = '',
        detector: Literal['adaptive', 'paper'] | None = 'adaptive',
        false_alarm_rate: float | None = 0.001,
        window_s: float | None = 200.0,
        threshold: float | None = 0.0,
        threshold_hysteresis: float | None = 0.7,
        high_pass_s: float | None = 200.0,
        vtec0_tecu: float | None = 12.0,
        vtec0_sigma_tecu: float | None = 15.0,
        ladder: str | PathLike[str] | None = 'paper',
        rungs: str | None = '',
        esn0_db: float | None = None,
        target_bler: float | None = 0.1,
        command_delay_s: float | None = 0.6,
        filter: Literal['adaptive', 'paper'] | None = 'adaptive',
        background_s: float | None = 300.0,
        longest_hold_s: float | None = 7200.0,
        process_noise: float | Collection[float] | None = (7e-05, 0.0002, 2e-07, 5e-08),
        base_margin_db: float | None = None,
        margin_db_per_tecu: float | None = None,
        margin_db_per_tecu_s: float | None = None,
        operating_snr_db: float | None = 13.0,
        link_rad_tecu: float | None = None,
        forecast: Literal['adaptive', 'paper'] | None = 'adaptive',
        horizon_s: float | None = None,
        clear_sky_cn0_dbhz: float | Collection[float] | None = (),
        clear_sky_level_db: float | Collection[float] | None = (),
        clear_sky_range_m: float | None = 0.0,
        fade_scale: float | None = 1.0,
        system_noise_k: float | None = 200.0,
        pilot_range: float | Collection[float] | None = (0.15, 0.3),
        pilot_step: float | None = 0.01,
        policy: Literal['risk', 'paper'] | Callable[..., Any] | None = 'risk',
        gate: float | None = None,
        dwell_s: float | None = None,
        hysteresis_db: float | None = 0.1,
        pilot_saturation_db: float | None = 3.0,
        loss_timeout_s: float | None = 0.5,
        stall_timeout_s: float | None = 0.0,
        heartbeat_s: float | None = 30.0,
        uplink_hz: float | None = 0.0,
        uplink_limit_db: float | None = 10.0,
    ) -> None: ...
    def set_centers_hz(self, centers_hz: float | Collection[float] | None) -> None: ...
    def set_search_hz(self, search_hz: float | None) -> None: ...
    def set_max_doppler_rate_hz_s(self, max_doppler_rate_hz_s: float | None) -> None: ...
    def set_loop_bandwidth_hz(self, loop_bandwidth_hz: float | None) -> None: ...
    def set_trust_center(self, trust_center: bool | None) -> None: ...
    def set_elevation_mask_deg(self, elevation_mask_deg: float | None) -> None: ...
    def set_elevation_deg(self, elevation_deg: float | None) -> None: ...
    def set_false_alarm_rate(self, false_alarm_rate: float | None) -> None: ...
    def set_threshold(self, threshold: float | None) -> None: ...
    def set_threshold_hysteresis(self, threshold_hysteresis: float | None) -> None: ...
    def set_esn0_db(self, esn0_db: float | None) -> None: ...
    def set_command_delay_s(self, command_delay_s: float | None) -> None: ...
    def set_base_margin_db(self, base_margin_db: float | None) -> None: ...
    def set_horizon_s(self, horizon_s: float | None) -> None: ...
    def set_margin_db_per_tecu(self, margin_db_per_tecu: float | None) -> None: ...
    def set_margin_db_per_tecu_s(self, margin_db_per_tecu_s: float | None) -> None: ...
    def set_operating_snr_db(self, operating_snr_db: float | None) -> None: ...
    def set_link_rad_tecu(self, link_rad_tecu: float | None) -> None: ...
    def set_gate(self, gate: float | None) -> None: ...
    def set_dwell_s(self, dwell_s: float | None) -> None: ...
    def set_hysteresis_db(self, hysteresis_db: float | None) -> None: ...
    def set_pilot_saturation_db(self, pilot_saturation_db: float | None) -> None: ...
    def set_loss_timeout_s(self, loss_timeout_s: float | None) -> None: ...
    def set_heartbeat_s(self, heartbeat_s: float | None) -> None: ...
    def set_uplink_limit_db(self, uplink_limit_db: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class recording_source(_Block):
    """Streams one channel of any recording that `kaisac run` can read.

    The block tags the samples as a USRP would, so the tracker knows their centre frequency, their
    time and any gaps.

    Args:
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or a
            file of raw samples. A recording's header overrides it.
        sample_format: Sample format. The format of a file of raw samples: cf32, ci16, ci8, cu8,
            or any other SigMF data type.
    """

    def __init__(
        self,
        *,
        path: str | Path,
        channel: int = 1,
        sample_rate_hz: float | None = None,
        sample_format: str | None = '',
    ) -> None: ...
    def failure(self) -> Exception | None: ...

class risk_estimator(_Block):
    """Estimates the rise in TEC and the fade, and forecasts the required margin and outage risk.

    Modem reports, sent as dictionaries to the message port `report`, correct the estimate. A
    dictionary on the port `alert` announces a flare, and makes the forecast more cautious for a
    while. The block passes the link's settings on to the controller.

    Args:
        ladder: MCS table. The table of modulation and coding schemes to choose from: paper,
            dvbs2, dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. Restricts the table to these MCSs. Separate their names with commas.
            If it is empty, all MCSs are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. With the paper's MCS table, it is used only if
            there are reports. None gives 15.
        target_bler: Target BLER. A block error rate above this value counts as an outage.
        command_delay_s: Command delay (s). The time from sending a command until the
            transmitter applies it. With any MCS table other than the paper's, it is also the
            default forecast horizon.
        filter: Filter. The filter 'adaptive' combines Kalman filters with different process
            noise, and tracks the background TEC. The filter 'paper' is a single Kalman filter
            with a fixed background.
        background_s: Background (s). The time constant with which the background estimate
            follows TEC while there is no flare.
        longest_hold_s: Longest background hold (s). The background estimate is held constant
            during a flare. This is the longest time for which it is held, counted from the
            start of the alarm.
        process_noise: Process noise. The process noise of the four states of the paper's
            filter, as standard deviations per square root of a second. The states are in TECU,
            TECU/s, rad and rad/s.
        base_margin_db: Base margin (dB). The required margin in clear weather with a quiet
            ionosphere (m0 in the paper). None gives 3.2 with the paper's MCS table, and 0 with
            any other.
        margin_db_per_tecu: Margin (dB/TECU). The extra margin for each TECU by which vertical
            TEC exceeds its quiet background (k1 in the paper). None gives 1.2 with the paper's
            MCS table, and 1e-5 with any other.
        margin_db_per_tecu_s: Margin (dB/(TECU/s)). The extra margin for each TECU/s of change
            in vertical TEC (k2 in the paper). None gives 22 with the paper's MCS table, and 0
            with any other.
        operating_snr_db: Operating SNR (dB). The SNR used to convert the uncertainty of the TEC
            estimate into extra margin (gamma0 in the paper).
        link_rad_tecu: Link phase (rad/TECU). The phase error on the data link for each TECU of
            uncertainty in the TEC estimate. It does not depend on the beacon's frequencies.
            None gives 0.0215 with the paper's MCS table, and 0 with any other.
        forecast: Forecast. The method 'adaptive' calculates the distribution of the required
            margin. The method 'paper' uses a linear approximation.
        horizon_s: Forecast horizon (s). How far ahead the outage risk is forecast. None gives
            60 with the paper's MCS table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The beacon's C/N0 in clear weather, from
            which fades are measured. Give one value for both tones, or one for each. If it is
            empty, the value is learned from the signal.
        clear_sky_level_db: Clear-sky level (dB). The beacon's level in clear weather, for an
            input that gives a level or an SNR instead of a C/N0. If the input is in watts, give
            this value in dBm.
        clear_sky_range_m: Clear-sky range (m). The distance to the satellite at which the
            clear-sky level and Es/N0 apply. It is used only with a TLE. 0 means the distance
            when the satellite is overhead.
        fade_scale: Fade scale. The link's fade in dB divided by the beacon's fade in dB, for a
            link at another frequency. 0 makes the link ignore fades.
        system_noise_k: System noise (K). The link's system noise temperature in clear weather.
            It is used to calculate how much rain raises the noise. A C/N0 or an Es/N0 includes
            that rise, but a level does not. 0 ignores the noise from rain.
        vtec0_tecu: Background VTEC (TECU). The initial estimate of the vertical TEC of the
            quiet ionosphere. The estimate is refined while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The uncertainty of the initial background
            VTEC, as a standard deviation.
        calibration: Calibration file. A file written by kaisac calibrate. It sets the
            detector's threshold, and the constant offset in the paper's forecast.
        preset: Preset. The value 'paper' selects the published paper's phase combination,
            detector, filter, forecast, MCS table and policy. A setting that you give explicitly
            overrides the preset.
    """

    def __init__(
        self,
        *,
        ladder: str | PathLike[str] | None = 'paper',
        rungs: str | None = '',
        esn0_db: float | None = None,
        target_bler: float | None = 0.1,
        command_delay_s: float | None = 0.6,
        filter: Literal['adaptive', 'paper'] | None = 'adaptive',
        background_s: float | None = 300.0,
        longest_hold_s: float | None = 7200.0,
        process_noise: float | Collection[float] | None = (7e-05, 0.0002, 2e-07, 5e-08),
        base_margin_db: float | None = None,
        margin_db_per_tecu: float | None = None,
        margin_db_per_tecu_s: float | None = None,
        operating_snr_db: float | None = 13.0,
        link_rad_tecu: float | None = None,
        forecast: Literal['adaptive', 'paper'] | None = 'adaptive',
        horizon_s: float | None = None,
        clear_sky_cn0_dbhz: float | Collection[float] | None = (),
        clear_sky_level_db: float | Collection[float] | None = (),
        clear_sky_range_m: float | None = 0.0,
        fade_scale: float | None = 1.0,
        system_noise_k: float | None = 200.0,
        vtec0_tecu: float | None = 12.0,
        vtec0_sigma_tecu: float | None = 15.0,
        calibration: str | PathLike[str] | None = '',
        preset: Literal['none', 'paper'] | None = 'none',
    ) -> None: ...
    def set_esn0_db(self, esn0_db: float | None) -> None: ...
    def set_command_delay_s(self, command_delay_s: float | None) -> None: ...
    def set_base_margin_db(self, base_margin_db: float | None) -> None: ...
    def set_horizon_s(self, horizon_s: float | None) -> None: ...
    def set_margin_db_per_tecu(self, margin_db_per_tecu: float | None) -> None: ...
    def set_margin_db_per_tecu_s(self, margin_db_per_tecu_s: float | None) -> None: ...
    def set_operating_snr_db(self, operating_snr_db: float | None) -> None: ...
    def set_link_rad_tecu(self, link_rad_tecu: float | None) -> None: ...
    def failure(self) -> Exception | None: ...

class strip_chart(_Block):
    """Turns float streams into rolling plots for a QT GUI Vector Sink.

    The block averages every `step` input values into one point. For each new point, it outputs the
    last `points` points as a vector, with the newest last. A Time Sink would show nothing until its
    buffer was full, which takes minutes at ten epochs a second.
    """

    def __init__(
        self,
        *,
        streams: int = 1,
        points: int = 512,
        step: int = 10,
    ) -> None: ...

class LinkAdvisor:
    """Chooses the MCS from a beacon's level, a modem's reports or both, as the blocks do.

    Pass each report to `report` as it arrives, and call `step` at regular intervals. If `epoch_s`
    is not given, the interval is learned from the times passed to `step`.

    Args:
        tones_hz: Tones (Hz). The frequency of each tone at the antenna. One tone is enough to
            measure the fade. Two tones also give TEC.
        epoch_s: Epoch (s). The time step of the results. A phase log keeps its own time step.
        ladder: MCS table. The table of modulation and coding schemes to choose from: paper,
            dvbs2, dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. Restricts the table to these MCSs. Separate their names with commas.
            If it is empty, all MCSs are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. With the paper's MCS table, it is used only if
            there are reports. None gives 15.
        target_bler: Target BLER. A block error rate above this value counts as an outage.
        command_delay_s: Command delay (s). The time from sending a command until the
            transmitter applies it. With any MCS table other than the paper's, it is also the
            default forecast horizon.
        base_margin_db: Base margin (dB). The required margin in clear weather with a quiet
            ionosphere (m0 in the paper). None gives 3.2 with the paper's MCS table, and 0 with
            any other.
        horizon_s: Forecast horizon (s). How far ahead the outage risk is forecast. None gives
            60 with the paper's MCS table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The beacon's C/N0 in clear weather, from
            which fades are measured. Give one value for both tones, or one for each. If it is
            empty, the value is learned from the signal.
        clear_sky_level_db: Clear-sky level (dB). The beacon's level in clear weather, for an
            input that gives a level or an SNR instead of a C/N0. If the input is in watts, give
            this value in dBm.
        fade_scale: Fade scale. The link's fade in dB divided by the beacon's fade in dB, for a
            link at another frequency. 0 makes the link ignore fades.
        system_noise_k: System noise (K). The link's system noise temperature in clear weather.
            It is used to calculate how much rain raises the noise. A C/N0 or an Es/N0 includes
            that rise, but a level does not. 0 ignores the noise from rain.
        pilot_range: Pilot range. The smallest and the largest pilot fraction, for the paper's
            MCS table.
        pilot_step: Pilot step. The step size of the pilot fraction, for the paper's MCS table.
        policy: Policy. The rule that chooses the MCS. The policy 'risk' takes the fastest MCS
            whose outage risk is below the risk threshold. The policy 'paper' is the paper's
            Algorithm 1. Outside GRC, you can also give a Python function or FILE.py:NAME.
        gate: Risk threshold. An MCS is commanded only if its outage risk is at most this value.
            None gives 0.3 with the paper's MCS table, and 0.001 with any other.
        dwell_s: Hold-off time (s). How long the risk of a faster MCS must stay acceptable
            before that MCS is commanded. None gives 10 with the paper's MCS table, and 0.2 with
            any other.
        hysteresis_db: Hysteresis (dB). The extra margin that is needed to step up to a faster
            MCS.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction reaches the middle of its range.
        loss_timeout_s: Loss timeout (s). If no level, TEC or modem report arrives for this
            long, the most robust MCS is commanded.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated at this interval. Each
            command stays valid for slightly longer than the interval.
        uplink_hz: Uplink (Hz). The uplink's frequency, for uplink power control. If it is set,
            each command says how much power to add. 0 disables power control.
        uplink_limit_db: Uplink limit (dB). The largest extra power that a command may ask of
            the uplink.
    """

    def __init__(
        self,
        *,
        tones_hz: float | Collection[float] | None = (20200000000.0, 19700000000.0),
        epoch_s: float | None = 0.1,
        ladder: str | PathLike[str] | None = 'paper',
        rungs: str | None = '',
        esn0_db: float | None = None,
        target_bler: float | None = 0.1,
        command_delay_s: float | None = 0.6,
        base_margin_db: float | None = None,
        horizon_s: float | None = None,
        clear_sky_cn0_dbhz: float | Collection[float] | None = (),
        clear_sky_level_db: float | Collection[float] | None = (),
        fade_scale: float | None = 1.0,
        system_noise_k: float | None = 200.0,
        pilot_range: float | Collection[float] | None = (0.15, 0.3),
        pilot_step: float | None = 0.01,
        policy: Literal['risk', 'paper'] | Callable[..., Any] | None = 'risk',
        gate: float | None = None,
        dwell_s: float | None = None,
        hysteresis_db: float | None = 0.1,
        pilot_saturation_db: float | None = 3.0,
        loss_timeout_s: float | None = 0.5,
        heartbeat_s: float | None = 30.0,
        uplink_hz: float | None = 0.0,
        uplink_limit_db: float | None = 10.0,
    ) -> None: ...
    def report(self, report: Mapping[str, Any]) -> None: ...
    def step(
        self,
        time_s: float,
        cn0_dbhz: float | None = None,
        level_db: float | None = None,
    ) -> dict[str, Any]: ...
    @property
    def warnings(self) -> list[str]: ...
