# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python wrapper of the C++ tracker."""

from collections.abc import Callable
from typing import Any, Literal

from gnuradio import gr

from .. import kaisac_python as native
from ..problems import InputError
from ..sensing.orbit import Orbit
from ..sensing.tuning import tunings
from ..settings import Settings, make_settings, section
from ..signature import takes_settings
from .ends import epoch_batcher
from .shell import Shell

SAMPLE_BYTES = {"fc32": gr.sizeof_gr_complex, "sc16": 2 * gr.sizeof_short}
# At or above this sample rate, epochs are output in batches while the samples arrive faster than
# real time, as they do from a file. That saves Python calls. Link simulations run at lower sample
# rates and are left unbatched, because batching would delay their MCS commands.
_BATCHED_RATE_HZ = 1e6


def input_sizes(tones: int, wide: bool, sample_type: str) -> list[int]:
    if sample_type not in SAMPLE_BYTES:
        raise InputError(f"sample_type must be fc32 or sc16, not {sample_type!r}")
    return [SAMPLE_BYTES[sample_type]] * (1 if wide else tones)


def _config(settings: Settings, inputs: int, short: bool) -> native.tracker_config:
    if "sample_rate_hz" not in settings.given:
        raise InputError("beacon_tracker needs sample_rate_hz")
    if settings.centers_hz and len(settings.centers_hz) != inputs:
        raise InputError(f"centers_hz must have one value for each of the {inputs} inputs")
    tones = [
        native.tone_config(
            one.sky_hz, one.tuner_hz, one.center_hz, one.inverted, one.mirror_tuner, delay_s
        )
        for one, delay_s in zip(tunings(settings), (0.0, settings.channel_delay_s), strict=False)
    ]
    config = native.tracker_config(
        tones=tones,
        inputs=inputs,
        short_input=short,
        sample_rate_hz=settings.sample_rate_hz,
        epoch_s=settings.epoch_s,
        search_hz=settings.search_hz,
        max_doppler_rate_hz_s=settings.max_doppler_rate_hz_s,
        loop_bandwidth_hz=settings.loop_bandwidth_hz,
    )
    config.trust_center = settings.trust_center
    return config


class Tracker(Shell):
    """The base class of the trackers for streams and for files."""

    PLOTS = ("cn0_1_dbhz", "cn0_2_dbhz", "locked_1", "locked_2")
    SETTINGS = section("signal") + section("tracker") + ("tle", "satellite", "site")

    def _build(
        self,
        make_core: Callable[[native.tracker_config], Any],
        settings: Settings,
        inputs: int,
        short: bool,
    ) -> None:
        self._settings, self._inputs, self._short = settings, inputs, short
        config = _config(settings, inputs, short)
        self._orbit = Orbit(settings) if settings.tle else None
        if self._orbit:
            config.visible = self._orbit.may_be_heard
        try:
            core = make_core(config)
        except ValueError as error:
            raise InputError(str(error)) from None
        is_fast = self._input_count and settings.sample_rate_hz >= _BATCHED_RATE_HZ
        self.wrap(core, tail=epoch_batcher() if is_fast else None)

    def _change(self, **values: Any) -> None:
        settings = self._settings.changed(**values)
        if [one.tuner_hz for one in tunings(settings)] != [
            one.tuner_hz for one in tunings(self._settings)
        ]:
            raise InputError(
                "centers_hz cannot change between IF and antenna frequencies while running"
            )
        self._core.configure(_config(settings, self._inputs, self._short))
        self._settings = settings

    def failure(self) -> Exception | None:
        return InputError(self._core.failure) if self._core.failure else None

    def _views(self) -> list[Any]:
        """Return the spectrum around each tone, and the carriers that were last found in it."""
        return self._core.views()


@takes_settings
class beacon_tracker(Tracker):
    """Acquires and tracks each tone, and gives its phase, frequency, C/N0 and lock in each epoch.

    The block has one input for each tone. With `wide`, it has one input that carries both tones. It
    reads the rx_time and rx_freq tags of a radio. If a beacon is modulated or spread by phase
    noise, the block gives its C/N0 and frequency but reports no lock. With a TLE, a carrier that is
    received while the satellite is below the horizon is never chosen as the beacon.
    """

    LIVE = ("centers_hz", "search_hz", "max_doppler_rate_hz_s", "loop_bandwidth_hz", "trust_center")

    def __init__(
        self, *, wide: bool = False, sample_type: Literal["fc32", "sc16"] = "fc32", **values: Any
    ) -> None:
        settings = make_settings(values, self.SETTINGS)
        sizes = input_sizes(len(settings.tones_hz), wide, sample_type)
        super().__init__(sizes)
        self._build(native.beacon_tracker, settings, len(sizes), sample_type == "sc16")
