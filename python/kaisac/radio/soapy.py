# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio that is driven through SoapySDR."""

import math
import time

from ..problems import InputError, Notice
from ..settings.station import RadioSettings
from ..warnings import warning
from .plan import Channel, check_range, is_external
from .radio import OSCILLATOR, REFERENCE, Radio
from .stamper import Stamper

# An SDRplay radio has two gain-reduction controls, one at IF and one at RF. As `gain_db` rises, the
# IF gain is raised first. The RF gain is raised last, because an LNB already amplifies the signal.
_REDUCTIONS = ("IFGR", "RFGR")
# An SDRplay sets its RF gain by an LNA state, whose range depends on the band. The driver reports
# only the maximum over all bands. That maximum identifies the model, and is the key of this table.
# Each value lists the model's bands as (upper frequency, highest LNA state).
_LNA_STATES = {
    8: ((420e6, 8), (math.inf, 5)),  # RSP2
    9: ((60e6, 6), (1e9, 9), (math.inf, 8)),  # RSP1A, RSP1B, RSPduo
    27: ((60e6, 18), (420e6, 26), (1e9, 20), (math.inf, 18)),  # RSPdx
}


def _highest_lna_state(offered: float, center_hz: float) -> float:
    bands = _LNA_STATES.get(round(offered), ())
    return next((state for end_hz, state in bands if center_hz < end_hz), offered)


class SoapyRadio(Radio):
    def __init__(self, settings: RadioSettings, channels: list[Channel]) -> None:
        from gnuradio import soapy

        super().__init__()
        self._settings, self._channels, blanks = settings, channels, [""] * len(channels)
        self._source = source = soapy.source(
            settings.device, "fc32", len(channels), "", "", blanks, blanks
        )
        self._set_sources()
        for channel in channels:
            source.set_sample_rate(channel.number, settings.sample_rate_hz)
        self._seen_locked: set[str] = set()
        self.sample_rate_hz = source.get_sample_rate(0)
        self._stamper = Stamper(len(channels), self.sample_rate_hz)
        self.outputs = [(self._stamper, one.number) for one in channels]
        self.links = [((source, k), (block, k)) for block, k in self.outputs]

    def _set_sources(self) -> None:
        source, clock, pps = self._source, self._settings.clock_source, self._settings.time_source
        if clock and source.list_clock_sources():
            source.set_clock_source(clock)
        if is_external(clock) and source.get_clock_source() != clock:
            self.setup_warnings.append(warning("reference_ignored", source=clock))
        if pps and source.list_time_sources():
            source.set_time_source(pps)
        if is_external(pps):
            self.setup_warnings.append(warning("pps_ignored"))

    def _set_gain(self, channel: Channel) -> float:
        """Set a channel's gain, and return the gain that the radio reports."""
        source, number = self._source, channel.number
        if source.has_gain_mode(number):
            source.set_gain_mode(number, False)
        ranges = {
            name: source.get_gain_range(number, name)
            for name in _REDUCTIONS
            if name in source.list_gains(number)
        }
        if not ranges:
            if not source.list_gains(number):
                return channel.gain_db  # The radio has no adjustable gain.
            whole = source.get_gain_range(number)
            check_range("gain_db", channel.gain_db, [(whole.minimum(), whole.maximum())])
            source.set_gain(number, channel.gain_db)
            return source.get_gain(number)
        most = {name: one.maximum() for name, one in ranges.items()}
        if "RFGR" in most:
            most["RFGR"] = _highest_lna_state(most["RFGR"], channel.center_hz)
        spans = {name: most[name] - one.minimum() for name, one in ranges.items()}
        check_range("gain_db", left := channel.gain_db, [(0, sum(spans.values()))])
        for name in ranges:
            source.set_gain(number, name, most[name] - min(left, spans[name]))
            left = max(left - spans[name], 0)
        return sum(most[name] - source.get_gain(number, name) for name in ranges)

    def tune(self) -> list[float]:
        source, antenna = self._source, self._settings.antenna
        for channel in self._channels:
            number = channel.number
            if antenna and antenna not in (antennas := source.list_antennas(number)):
                raise InputError(f"antenna '{antenna}' is not one of: {', '.join(antennas)}")
            if antenna:
                source.set_antenna(number, antenna)
            # Check the range first, because some drivers echo the requested frequency even if the
            # tuner refused it.
            ranges_mhz = [
                (one.minimum() / 1e6, one.maximum() / 1e6)
                for one in source.get_frequency_range(number)
            ]
            what = "the centre in MHz, from tones_hz and lo_hz,"
            check_range(what, channel.center_hz / 1e6, ranges_mhz)
            source.set_frequency(number, channel.center_hz)
            # The gain is set after tuning, because its range can depend on the band.
            self.gains_db.append(self._set_gain(channel))
        self._stamper.centers_hz = [source.get_frequency(one.number) for one in self._channels]
        return self._stamper.centers_hz

    def arm(self) -> None:
        if self._source.has_hardware_time(""):
            self._source.set_hardware_time(time.time_ns(), "")

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        if failure := self._stamper.failure():
            raise failure
        return [self._stamper.notices.popleft() for _ in range(len(self._stamper.notices))]

    def unlocked(self) -> set[str]:
        source, external = self._source, is_external(self._settings.clock_source)
        readings = [
            (OSCILLATOR, source.read_sensor(channel.number, OSCILLATOR))
            for channel in self._channels
            if OSCILLATOR in source.list_sensors(channel.number)
        ]
        if external and REFERENCE in source.list_sensors():
            readings.append((REFERENCE, source.read_sensor(REFERENCE)))
        # With many drivers, gr-soapy returns a constant default instead of a lock sensor's real
        # state. A sensor therefore counts as unlocked only if it has reported a lock before.
        self._seen_locked |= {name for name, reading in readings if reading is True}
        return {name for name, reading in readings if reading is False} & self._seen_locked
