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
    """Simulates beacon tones with Doppler, a flare, a fade and noise.

    It has an output for each tone, or one for both if a single centre is given, and tags its
    first sample as a USRP does. It runs as fast as it can: add a Throttle to watch it.

    `fade_db` adds a steady fade, which follows `set_fade_db` at 0.5 dB/s. `start_flare`, or any
    message on the port `flare`, starts a flare now.

    Args:
        tones_hz: Tones (Hz). The sky frequency of each tone. One tone gives the fade, and two
            give TEC as well.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or bare
            samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The frequency that each input is tuned to, on the sky or at
            IF. An rx_freq tag overrides it. With neither, each input is taken to be centred on
            its tone.
        level_column: Level column. The heading of the level or fade to use, where a log has
            several.
        columns: Log's columns. The headings of a log that has none, with commas between them,
            as in date,time,level_dbm.
        duration_s: Duration (s). The length of the simulation. 0 lets beacon_source run without
            end.
        start_utc: Start (UTC). The time of the first sample.
        cn0_dbhz: C/N0 (dB-Hz). The C/N0 in a clear sky: one for both tones, or one for each.
        doppler_hz: Doppler (Hz). Tone 1's Doppler shift at the start. With a TLE, the orbit's
            Doppler is added.
        doppler_rate_hz_s: Doppler rate (Hz/s). The steady change of that shift.
        flare_tecu: Flare (TECU). The peak of a flare's vertical TEC. 0 gives no flare.
        flare_onset_s: Flare onset (s). The time at which the flare starts.
        flare_rise_s: Flare rise (s). The time from a flare's onset to its peak.
        flare_decay_s: Flare decay (s). The time constant of a flare's decay.
        fade_depth_db: Passing fade (dB). The depth of one bell-shaped fade. 0 gives none.
        fade_time_s: Fade time (s). The time at which that fade is deepest.
        fade_width_s: Fade width (s). How long that fade is deeper than half its depth.
        rain: Rain. ITU-R P.1853 rain at 20 GHz in madrid, london, milan, new-york, miami,
            singapore; or a level log.
        rain_climate: Rain climate (%, dB, dB). The rain of another site: how often it rains,
            and the fades that are exceeded for 1 and 0.1 % of the time.
        rain_events_db: Rain events (dB). Keeps only the rain events that get this deep, with
            five dry minutes between them. 0 keeps all.
        scintillation_db: Scintillation (dB rms). The scintillation in a clear sky; it grows
            with the rain. Without rain there is none unless this is given. None gives 0.1.
        seed: Seed. The same seed gives the same samples.
        elevation_deg: Elevation (deg). The satellite's elevation, where no orbit, log, stream
            or message gives it.
        vtec0_tecu: Background VTEC (TECU). The quiet vertical TEC to start from. It is refined
            while the elevation changes.
        tle: TLE file. A file of orbital elements, as TLE or OMM. They give the elevation and
            the range in each epoch.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude north, longitude east and height. An
            orbit needs it, and it tells whether an alarm comes in daylight.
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
    """Finds each tone by itself, and gives its phase, frequency, C/N0 and lock in each epoch.

    It has an input for each tone, or with `wide` one input that holds both. It follows the
    rx_time and rx_freq tags of a radio. A beacon that is modulated or spread by phase noise gets
    a C/N0 and a frequency without lock. With a TLE, a carrier that is heard while the satellite
    is under the horizon is never taken for the beacon.

    Args:
        tones_hz: Tones (Hz). The sky frequency of each tone. One tone gives the fade, and two
            give TEC as well.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or bare
            samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The frequency that each input is tuned to, on the sky or at
            IF. An rx_freq tag overrides it. With neither, each input is taken to be centred on
            its tone.
        lo_hz: LNB oscillator (Hz). The LNB's oscillator: one for both tones, or one for each.
            It is needed where the centres are at IF.
        inverted: Mirrored spectrum. Says that the LNB mirrors the spectrum. An oscillator above
            the tone implies it.
        channel_delay_s: Channel delay (s). How much later tone 2 reaches its sampler than tone
            1. It matters only under Doppler.
        epoch_s: Epoch (s). The time between results. A phase log has its own.
        search_hz: Search (+/- Hz). How far from its nominal frequency a tone is sought. 0
            searches the whole band.
        max_doppler_rate_hz_s: Doppler rate (+/- Hz/s). The fastest change of frequency at which
            a tone is sought.
        loop_bandwidth_hz: Loop bandwidth (Hz). The noise bandwidth of the phase-locked loop. 0
            lets it follow the C/N0.
        trust_center: Trust a tone at 0 Hz. Says that the samples have no DC offset, as after
            digital downconversion. Otherwise a carrier at 0 Hz drives the link only once its
            phase has turned or it has faded.
        tle: TLE file. A file of orbital elements, as TLE or OMM. They give the elevation and
            the range in each epoch.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude north, longitude east and height. An
            orbit needs it, and it tells whether an alarm comes in daylight.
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
    """Sends one value of each command or status on the message port `value`, for stock blocks.

    Message Pair to Var and Selector take the pair of the key and the value. With `pair=False` it
    sends the bare value. An unknown value is sent as NaN, and an unknown risk as 1.
    """

    def __init__(
        self,
        key: str,
        *,
        pair: bool = True,
    ) -> None: ...

class command_text(_Block):
    """Turns each command into a line of text, for Message Pair to Var and a QT GUI Label.

    It does the same for each report of a DVB-S2 receiver.
    """

    def __init__(self) -> None: ...

class dvbs2_decoder(_Block):
    """Finds and decodes DVB-S2 frames of any MODCOD, and gives the bytes of those that work.

    It takes one sample for each symbol, and has no timing recovery. The message port `report`
    gives Es/N0, lost frames and phase noise in the form that the receiver takes.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. It also times
            the commands and the reports.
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

    Its stream is any bytes, an MPEG transport stream, or IP packets as PDUs on the port `packets`.
    While that pauses, it sends dummy frames.

    It takes its MODCOD and pilots from the message port `command`, and changes them between
    frames. Before the first command it sends `mcs` with pilots. After a command that it cannot
    obey, and once a command's valid_for_s has run out, it sends QPSK 1/4 with pilots.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. It also times
            the commands and the reports.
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
    """Receives a DVB-S2 carrier from a radio's samples, whatever its MODCOD does.

    It needs at least 1 + roll-off samples for each symbol, and assumes 2 by default. The symbol
    rate may be 2 % off. The carrier is sought within half the symbol rate of offset_hz, or within
    search_hz if that is given; 0 searches the whole band. Of a carrier with several input streams
    it takes input_stream, or else the first that it hears.

    The first output has the packets of a transport stream, or the bytes of any other stream. The
    optional second one has some symbols of each frame, for a constellation display. The port
    `packets` gives IP packets as PDUs, and `report` the link's state.

    Args:
        symbol_rate_hz: Symbol rate (sym/s). The symbol rate of the DVB-S2 link. It also times
            the commands and the reports.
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
    """Turns commands from the ladder dvbs2 into what the `cmd` port of gr-dvbs2acm takes.

    That is a uint64: twice the MODCOD's number, plus 1 for short frames. Short frames have no
    rate 9/10, so 8/9 is sent instead. The port cannot change the pilots.
    """

    def __init__(
        self,
        *,
        short_frames: bool = False,
    ) -> None: ...

class epoch_fields(_Block):
    """Gives a float stream for each named field of the epochs, with one value for each epoch.

    A value that is not known reads `unknown`. A float32 cannot hold an accumulated phase, so
    `phase_1_rad` and `phase_2_rad` are measured against the nominal tone and wrapped to plus or
    minus pi. `gf_phase_rad` is unwrapped, and measured against the first epoch of its arc.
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

    It has an input for each named field, such as `phase_1_rad`, `phase_2_rad`, `cn0_1_dbhz` or
    `level_db`. NaN means unknown. Each epoch takes the mean of its values, which come at
    `rate_hz`; by default there is one for each epoch. A phase may be wrapped, and is then unwrapped
    first, so it must turn by less than pi from one value to the next.

    Args:
        tones_hz: Tones (Hz). The sky frequency of each tone. One tone gives the fade, and two
            give TEC as well.
        epoch_s: Epoch (s). The time between results. A phase log has its own.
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
    """Combines the two phases so that range and clock cancel, and gives slant TEC.

    It starts a new arc at each slip or gap, and gives no TEC while the tones are incoherent.
    The elevation comes from the first of these that it has: the stream input, the last message,
    the epochs themselves, and the setting.

    Args:
        elevation_deg: Elevation (deg). The satellite's elevation, where no orbit, log, stream
            or message gives it.
        combination: Combination. scaled cancels range and clock. plain is the paper's
            difference of the phases, and suits only a fixed path.
        shell_height_m: Shell height (m). The height of the thin shell that stands for the
            ionosphere.
        preset: Preset. paper selects the published paper's combination, detector, filter,
            forecast, MCS table and policy. A setting that is given as well takes precedence.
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
    """Gives a GNSS receiver's TEC and alarms as epochs for the Risk Estimator.

    `source` is a u-blox's serial port or tcp://HOST:PORT, or RINEX and UBX files with their
    orbits, or a folder of them. Each flare also goes out on the message port `alert`.

    Args:
        site: Site (deg, deg, m). The antenna's latitude north, longitude east and height. An
            orbit needs it, and it tells whether an alarm comes in daylight.
        threshold: Threshold (sigma). A fixed threshold on the detector's output. 0 derives it
            from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends once the detector's output has
            stayed this far under the threshold for 15 s.
        shell_height_m: Shell height (m). The height of the thin shell that stands for the
            ionosphere.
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
    """Shows the link's state, the MCS and the warnings in words, and plots the whole chain.

    It takes the controller's epochs, and its messages on `status`. The plots share one time axis,
    which holds the last `span_s`, and have gaps where values are unknown. Add `qwidget()` to a
    Qt layout; it needs a QApplication.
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

    A command goes out at the start, on each change and as a heartbeat. While the input is
    lost, and when it ends or a block fails, the most robust MCS is commanded. The port `status`
    gives the link's state and the warnings each second. The link's settings come from the
    estimator, and need not be given again.

    Args:
        ladder: MCS table. The modulation and coding schemes to choose from: paper, dvbs2,
            dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. The names of the only MCSs of the table to use, with commas between
            them. If it is empty, all are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. The paper's table uses it only with reports. None
            gives 15.
        target_bler: Target BLER. A block error rate above this is an outage.
        command_delay_s: Command delay (s). How long a command takes to act. With another table
            than the paper's, it is also the default horizon.
        pilot_range: Pilot range. The least and the largest pilot fraction of the paper's table.
        pilot_step: Pilot step. The step in which the pilot fraction of the paper's table moves.
        policy: Policy. risk takes the fastest MCS whose outage risk is under the risk
            threshold. paper is the paper's Algorithm 1. Outside GRC it can also be a Python
            function, or FILE.py:NAME.
        gate: Risk threshold. The largest outage risk that an MCS may have and still be
            commanded. None gives 0.3 with the paper's table, and 0.001 with any other.
        dwell_s: Dwell (s). How long a faster MCS must stay safe before it is commanded. None
            gives 10 with the paper's table, and 0.2 with any other.
        hysteresis_db: Hysteresis (dB). The spare margin that a step up needs.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction is half way through its range.
        loss_timeout_s: Loss timeout (s). After this long with no level, TEC or report, the most
            robust MCS is commanded.
        stall_timeout_s: Stall timeout (s). When samples are this late by the computer's clock,
            the most robust MCS is commanded. 0 turns that off. Set it behind a radio; kaisac
            live uses 1.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated this often. Each is valid
            for a little longer.
        uplink_hz: Uplink (Hz). The uplink's frequency. With it, each command says how much
            power to add. 0 turns that off.
        uplink_limit_db: Uplink limit (dB). The most power that is added to the uplink.
        base_margin_db: Base margin (dB). The margin that is required in a quiet, clear sky (the
            paper's m0). None gives 3.2 with the paper's table, and 0 with any other.
        preset: Preset. paper selects the published paper's combination, detector, filter,
            forecast, MCS table and policy. A setting that is given as well takes precedence.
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
    """Raises an alarm when TEC starts to rise as it does in a flare.

    The threshold follows from the false-alarm rate. No calibration is needed.

    Args:
        calibration: Calibration file. A file from kaisac calibrate. It fixes the detector's
            threshold, and the offset of the paper's forecast.
        detector: Detector. adaptive tries three speeds of onset and learns the noise. paper has
            one fixed template.
        false_alarm_rate: False alarms per window. The chance of a false alarm in one window.
            The threshold follows from it.
        window_s: Window (s). The time that the false-alarm rate refers to. It is also the
            length of the paper's template.
        threshold: Threshold (sigma). A fixed threshold on the detector's output. 0 derives it
            from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends once the detector's output has
            stayed this far under the threshold for 15 s.
        high_pass_s: High-pass (s). The time constant of the paper detector's high-pass filter.
        vtec0_tecu: Background VTEC (TECU). The quiet vertical TEC to start from. It is refined
            while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The standard deviation of the error in that
            background.
        preset: Preset. paper selects the published paper's combination, detector, filter,
            forecast, MCS table and policy. A setting that is given as well takes precedence.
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
    """Gives each epoch the satellite's elevation and range, from a TLE and a site.

    It goes between the tracker and the differencer, and needs rx_time tags in UTC.

    Args:
        tle: TLE file. A file of orbital elements, as TLE or OMM. They give the elevation and
            the range in each epoch.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude north, longitude east and height. An
            orbit needs it, and it tells whether an alarm comes in daylight.
        elevation_mask_deg: Elevation mask (deg). With a TLE, the beacon is not used under this
            elevation, and a pass begins at it.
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
    """Takes IQ samples and sends MCS and pilot commands: the tracker and every stage after it.

    It has the settings and the message ports of all of them.

    Args:
        tones_hz: Tones (Hz). The sky frequency of each tone. One tone gives the fade, and two
            give TEC as well.
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or bare
            samples. A recording's header overrides it.
        centers_hz: Centres (Hz). The frequency that each input is tuned to, on the sky or at
            IF. An rx_freq tag overrides it. With neither, each input is taken to be centred on
            its tone.
        lo_hz: LNB oscillator (Hz). The LNB's oscillator: one for both tones, or one for each.
            It is needed where the centres are at IF.
        inverted: Mirrored spectrum. Says that the LNB mirrors the spectrum. An oscillator above
            the tone implies it.
        channel_delay_s: Channel delay (s). How much later tone 2 reaches its sampler than tone
            1. It matters only under Doppler.
        epoch_s: Epoch (s). The time between results. A phase log has its own.
        search_hz: Search (+/- Hz). How far from its nominal frequency a tone is sought. 0
            searches the whole band.
        max_doppler_rate_hz_s: Doppler rate (+/- Hz/s). The fastest change of frequency at which
            a tone is sought.
        loop_bandwidth_hz: Loop bandwidth (Hz). The noise bandwidth of the phase-locked loop. 0
            lets it follow the C/N0.
        trust_center: Trust a tone at 0 Hz. Says that the samples have no DC offset, as after
            digital downconversion. Otherwise a carrier at 0 Hz drives the link only once its
            phase has turned or it has faded.
        tle: TLE file. A file of orbital elements, as TLE or OMM. They give the elevation and
            the range in each epoch.
        satellite: Satellite. The satellite's name or catalogue number, if the TLE file holds
            several.
        site: Site (deg, deg, m). The antenna's latitude north, longitude east and height. An
            orbit needs it, and it tells whether an alarm comes in daylight.
        elevation_mask_deg: Elevation mask (deg). With a TLE, the beacon is not used under this
            elevation, and a pass begins at it.
        elevation_deg: Elevation (deg). The satellite's elevation, where no orbit, log, stream
            or message gives it.
        combination: Combination. scaled cancels range and clock. plain is the paper's
            difference of the phases, and suits only a fixed path.
        shell_height_m: Shell height (m). The height of the thin shell that stands for the
            ionosphere.
        preset: Preset. paper selects the published paper's combination, detector, filter,
            forecast, MCS table and policy. A setting that is given as well takes precedence.
        calibration: Calibration file. A file from kaisac calibrate. It fixes the detector's
            threshold, and the offset of the paper's forecast.
        detector: Detector. adaptive tries three speeds of onset and learns the noise. paper has
            one fixed template.
        false_alarm_rate: False alarms per window. The chance of a false alarm in one window.
            The threshold follows from it.
        window_s: Window (s). The time that the false-alarm rate refers to. It is also the
            length of the paper's template.
        threshold: Threshold (sigma). A fixed threshold on the detector's output. 0 derives it
            from the false-alarm rate.
        threshold_hysteresis: Hysteresis (sigma). An alarm ends once the detector's output has
            stayed this far under the threshold for 15 s.
        high_pass_s: High-pass (s). The time constant of the paper detector's high-pass filter.
        vtec0_tecu: Background VTEC (TECU). The quiet vertical TEC to start from. It is refined
            while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The standard deviation of the error in that
            background.
        ladder: MCS table. The modulation and coding schemes to choose from: paper, dvbs2,
            dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. The names of the only MCSs of the table to use, with commas between
            them. If it is empty, all are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. The paper's table uses it only with reports. None
            gives 15.
        target_bler: Target BLER. A block error rate above this is an outage.
        command_delay_s: Command delay (s). How long a command takes to act. With another table
            than the paper's, it is also the default horizon.
        filter: Filter. adaptive mixes several process noises and follows the background. paper
            does neither.
        background_s: Background (s). The time constant with which the background follows TEC in
            quiet times.
        longest_hold_s: Longest hold (s). The background follows again at the latest this long
            after an alarm began.
        process_noise: Process noise. The standard deviations per root second of the paper
            filter's four states: TECU, TECU/s, rad and rad/s.
        base_margin_db: Base margin (dB). The margin that is required in a quiet, clear sky (the
            paper's m0). None gives 3.2 with the paper's table, and 0 with any other.
        margin_db_per_tecu: Margin (dB/TECU). The margin that each TECU of dVTEC requires (k1).
            None gives 1.2 with the paper's table, and 1e-5 with any other.
        margin_db_per_tecu_s: Margin (dB/(TECU/s)). The margin that each TECU/s of dVTEC's rate
            requires (k2). None gives 22 with the paper's table, and 0 with any other.
        operating_snr_db: Operating SNR (dB). The SNR that scales the penalty for dVTEC's
            uncertainty (the paper's gamma0).
        link_rad_tecu: Link phase (rad/TECU). The phase error that each TECU of that uncertainty
            causes on the link, whichever tones sense it. None gives 0.0215 with the paper's
            table, and 0 with any other.
        forecast: Forecast. adaptive takes the exact mean and variance of the margin. paper
            linearises the margin.
        horizon_s: Horizon (s). How far ahead the outage risk is forecast. None gives 60 with
            the paper's table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The C/N0 from which a fade counts: one for
            both tones, or one for each. If it is empty, it is learned.
        clear_sky_level_db: Clear-sky level (dB). The level from which a fade counts, for an
            input that gives a level or an SNR. Watts count as dBm.
        clear_sky_range_m: Clear-sky range (m). With a TLE, the range at which the clear-sky
            level and Es/N0 hold. 0 means overhead.
        fade_scale: Fade scale. The link's fade divided by the beacon's, for a link at another
            frequency. 0 leaves the fade out.
        system_noise_k: System noise (K). The link's noise temperature in a clear sky. It gives
            the noise that rain adds, which a level lacks and a C/N0 or an Es/N0 includes. 0
            leaves that noise out.
        pilot_range: Pilot range. The least and the largest pilot fraction of the paper's table.
        pilot_step: Pilot step. The step in which the pilot fraction of the paper's table moves.
        policy: Policy. risk takes the fastest MCS whose outage risk is under the risk
            threshold. paper is the paper's Algorithm 1. Outside GRC it can also be a Python
            function, or FILE.py:NAME.
        gate: Risk threshold. The largest outage risk that an MCS may have and still be
            commanded. None gives 0.3 with the paper's table, and 0.001 with any other.
        dwell_s: Dwell (s). How long a faster MCS must stay safe before it is commanded. None
            gives 10 with the paper's table, and 0.2 with any other.
        hysteresis_db: Hysteresis (dB). The spare margin that a step up needs.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction is half way through its range.
        loss_timeout_s: Loss timeout (s). After this long with no level, TEC or report, the most
            robust MCS is commanded.
        stall_timeout_s: Stall timeout (s). When samples are this late by the computer's clock,
            the most robust MCS is commanded. 0 turns that off. Set it behind a radio; kaisac
            live uses 1.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated this often. Each is valid
            for a little longer.
        uplink_hz: Uplink (Hz). The uplink's frequency. With it, each command says how much
            power to add. 0 turns that off.
        uplink_limit_db: Uplink limit (dB). The most power that is added to the uplink.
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
    """Streams one channel of any recording that kaisac run can read.

    It tags the samples as a USRP does, so the tracker gets their centre, time and gaps.

    Args:
        sample_rate_hz: Sample rate (S/s). The sample rate of the radio, the simulation or bare
            samples. A recording's header overrides it.
        sample_format: Sample format. The format of bare samples: cf32, ci16, ci8, cu8, or any
            other SigMF type.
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
    """Filters dVTEC and the fade, and forecasts the required margin and the outage risk.

    A modem's reports, as dictionaries on the message port `report`, correct the estimate.
    A dictionary on `alert` says that a flare has begun, and makes it more cautious for a while.
    It passes the link's settings on to the controller.

    Args:
        ladder: MCS table. The modulation and coding schemes to choose from: paper, dvbs2,
            dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. The names of the only MCSs of the table to use, with commas between
            them. If it is empty, all are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. The paper's table uses it only with reports. None
            gives 15.
        target_bler: Target BLER. A block error rate above this is an outage.
        command_delay_s: Command delay (s). How long a command takes to act. With another table
            than the paper's, it is also the default horizon.
        filter: Filter. adaptive mixes several process noises and follows the background. paper
            does neither.
        background_s: Background (s). The time constant with which the background follows TEC in
            quiet times.
        longest_hold_s: Longest hold (s). The background follows again at the latest this long
            after an alarm began.
        process_noise: Process noise. The standard deviations per root second of the paper
            filter's four states: TECU, TECU/s, rad and rad/s.
        base_margin_db: Base margin (dB). The margin that is required in a quiet, clear sky (the
            paper's m0). None gives 3.2 with the paper's table, and 0 with any other.
        margin_db_per_tecu: Margin (dB/TECU). The margin that each TECU of dVTEC requires (k1).
            None gives 1.2 with the paper's table, and 1e-5 with any other.
        margin_db_per_tecu_s: Margin (dB/(TECU/s)). The margin that each TECU/s of dVTEC's rate
            requires (k2). None gives 22 with the paper's table, and 0 with any other.
        operating_snr_db: Operating SNR (dB). The SNR that scales the penalty for dVTEC's
            uncertainty (the paper's gamma0).
        link_rad_tecu: Link phase (rad/TECU). The phase error that each TECU of that uncertainty
            causes on the link, whichever tones sense it. None gives 0.0215 with the paper's
            table, and 0 with any other.
        forecast: Forecast. adaptive takes the exact mean and variance of the margin. paper
            linearises the margin.
        horizon_s: Horizon (s). How far ahead the outage risk is forecast. None gives 60 with
            the paper's table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The C/N0 from which a fade counts: one for
            both tones, or one for each. If it is empty, it is learned.
        clear_sky_level_db: Clear-sky level (dB). The level from which a fade counts, for an
            input that gives a level or an SNR. Watts count as dBm.
        clear_sky_range_m: Clear-sky range (m). With a TLE, the range at which the clear-sky
            level and Es/N0 hold. 0 means overhead.
        fade_scale: Fade scale. The link's fade divided by the beacon's, for a link at another
            frequency. 0 leaves the fade out.
        system_noise_k: System noise (K). The link's noise temperature in a clear sky. It gives
            the noise that rain adds, which a level lacks and a C/N0 or an Es/N0 includes. 0
            leaves that noise out.
        vtec0_tecu: Background VTEC (TECU). The quiet vertical TEC to start from. It is refined
            while the elevation changes.
        vtec0_sigma_tecu: Background sigma (TECU). The standard deviation of the error in that
            background.
        calibration: Calibration file. A file from kaisac calibrate. It fixes the detector's
            threshold, and the offset of the paper's forecast.
        preset: Preset. paper selects the published paper's combination, detector, filter,
            forecast, MCS table and policy. A setting that is given as well takes precedence.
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

    After every `step` values it gives the last `points` means of that many, the newest last. A Time
    Sink would show nothing until it was full, which takes minutes at ten epochs a second.
    """

    def __init__(
        self,
        *,
        streams: int = 1,
        points: int = 512,
        step: int = 10,
    ) -> None: ...

class LinkAdvisor:
    """Decides as the blocks do, from a beacon's level, a modem's reports, or both.

    Give it each report as it arrives, and call `step` at a steady pace. With no `epoch_s`, it
    learns that pace from the steps.

    Args:
        tones_hz: Tones (Hz). The sky frequency of each tone. One tone gives the fade, and two
            give TEC as well.
        epoch_s: Epoch (s). The time between results. A phase log has its own.
        ladder: MCS table. The modulation and coding schemes to choose from: paper, dvbs2,
            dvbs2x, nr, nr256, or a CSV file.
        rungs: MCS subset. The names of the only MCSs of the table to use, with commas between
            them. If it is empty, all are used.
        esn0_db: Clear-sky Es/N0 (dB). The modem's Es/N0 in clear weather. If the modem sends
            reports, they correct this value. The paper's table uses it only with reports. None
            gives 15.
        target_bler: Target BLER. A block error rate above this is an outage.
        command_delay_s: Command delay (s). How long a command takes to act. With another table
            than the paper's, it is also the default horizon.
        base_margin_db: Base margin (dB). The margin that is required in a quiet, clear sky (the
            paper's m0). None gives 3.2 with the paper's table, and 0 with any other.
        horizon_s: Horizon (s). How far ahead the outage risk is forecast. None gives 60 with
            the paper's table, and the command delay with any other.
        clear_sky_cn0_dbhz: Clear-sky C/N0 (dB-Hz). The C/N0 from which a fade counts: one for
            both tones, or one for each. If it is empty, it is learned.
        clear_sky_level_db: Clear-sky level (dB). The level from which a fade counts, for an
            input that gives a level or an SNR. Watts count as dBm.
        fade_scale: Fade scale. The link's fade divided by the beacon's, for a link at another
            frequency. 0 leaves the fade out.
        system_noise_k: System noise (K). The link's noise temperature in a clear sky. It gives
            the noise that rain adds, which a level lacks and a C/N0 or an Es/N0 includes. 0
            leaves that noise out.
        pilot_range: Pilot range. The least and the largest pilot fraction of the paper's table.
        pilot_step: Pilot step. The step in which the pilot fraction of the paper's table moves.
        policy: Policy. risk takes the fastest MCS whose outage risk is under the risk
            threshold. paper is the paper's Algorithm 1. Outside GRC it can also be a Python
            function, or FILE.py:NAME.
        gate: Risk threshold. The largest outage risk that an MCS may have and still be
            commanded. None gives 0.3 with the paper's table, and 0.001 with any other.
        dwell_s: Dwell (s). How long a faster MCS must stay safe before it is commanded. None
            gives 10 with the paper's table, and 0.2 with any other.
        hysteresis_db: Hysteresis (dB). The spare margin that a step up needs.
        pilot_saturation_db: Pilot saturation (dB). The required margin at which the pilot
            fraction is half way through its range.
        loss_timeout_s: Loss timeout (s). After this long with no level, TEC or report, the most
            robust MCS is commanded.
        heartbeat_s: Heartbeat (s). An unchanged command is repeated this often. Each is valid
            for a little longer.
        uplink_hz: Uplink (Hz). The uplink's frequency. With it, each command says how much
            power to add. 0 turns that off.
        uplink_limit_db: Uplink limit (dB). The most power that is added to the uplink.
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
