# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates a DVB-S2 link for each policy, with the same weather and beacon for all of them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gnuradio import gr

from .. import kaisac_python as native
from ..blocks.beacon_source import beacon_source
from ..blocks.beacon_tracker import beacon_tracker
from ..blocks.ends import INTERRUPTED, EpochSink, run_to_end
from ..blocks.shell import first_failure
from ..blocks.stages import orbit_geometry
from ..control.ladders import load_ladder
from ..epochs import copy_epochs
from ..problems import InputError, Notice
from ..settings import Settings
from ..simulation.coded_link import CodedLink, Frame, Policy
from ..simulation.sky import Sky
from .link_policies import SETTLING_S, Forecast, TunedModem, command_for
from .policies import BUILT_IN, SAFETY_DB

# The policies of `kaisac link`, in the order "gr-kaisac", "beacon alone", "tuned modem" and "fixed
# rate". `OURS` below relies on "gr-kaisac" being first.
_CONTENDERS = {
    one.link_name: one
    for one in sorted(BUILT_IN, key=lambda one: one.policy is not None)[::-1]
    if one.link_name
}
OURS, *_ = POLICIES = tuple(_CONTENDERS)


class LinkTrial:
    def __init__(self, settings: Settings, policies: Sequence[str] = POLICIES) -> None:
        self.settings, self.ladder = settings, load_ladder(settings)
        if odd := [name for name in self.ladder.names if not native.modcod_named(name)]:
            raise InputError(f"ladder '{settings.ladder}': {odd[0]} is no DVB-S2 MODCOD")
        sky = Sky(settings)
        self.time_s = sky.epoch_times_s()
        if not self.time_s.size:
            raise InputError("duration_s must be an epoch or more")
        truth = sky.truth(self.time_s)
        loss_db = settings.fade_scale * truth.fade_db + truth.path_loss_db
        self.esn0_db = settings.esn0_db + settings.link_offset_db - loss_db
        cycles = truth.phases_rad[0] / (2 * np.pi)
        self._doppler_hz = np.gradient(cycles, self.time_s) if len(cycles) > 1 else np.zeros(1)
        self.ours = Forecast(settings, uses_reports=True)
        self._links = {name: self._link(name) for name in policies}
        self.interrupted = False
        self._blocks, self._done_s = self._beacon(), 0.0

    def _link(self, name: str) -> CodedLink:
        settings, ladder, first = self.settings, self.ladder, 0
        contender = _CONTENDERS[name]
        policy: Policy
        if contender.policy:
            policy = self.ours if contender.uses_reports else Forecast(settings, uses_reports=False)
        elif contender.name == "reactive-tuned":
            policy = TunedModem(settings, ladder, self.esn0_db)
        else:
            first = int(ladder.best_rungs(np.array(settings.base_margin_db + SAFETY_DB)))
            policy = lambda epochs, reports: []  # noqa: E731
        return CodedLink(
            settings,
            lambda time_s: np.interp(time_s, self.time_s, self.esn0_db),
            lambda time_s: np.interp(time_s, self.time_s, self._doppler_hz),
            policy,
            command_for(ladder.names[first]),
        )

    def _beacon(self) -> list[Any]:
        settings = self.settings.changed(sample_rate_hz=self.settings.sample_rate_hz)
        source = beacon_source(**settings.chosen(beacon_source.SETTINGS))
        wide = len(settings.centers_hz) == 1
        # The simulation has no LNB, so the tracker must ignore the LNB's settings.
        settings = settings.changed(lo_hz=None, inverted=None)
        tracker = beacon_tracker(wide=wide, **settings.chosen(beacon_tracker.SETTINGS))
        orbit = [orbit_geometry(**settings.chosen(orbit_geometry.SETTINGS))] if settings.tle else []
        return [source, tracker, *orbit]

    def run(self, progress: Callable[[float], Any] = float) -> dict[str, list[Frame]]:
        """Return each policy's frames. `progress` is called with the simulated time so far."""

        def advance(epochs: np.ndarray) -> None:
            list(pool.map(lambda link: link.advance(copy_epochs(epochs)), self._links.values()))
            self._done_s = epochs["time_s"][-1]

        top, sink = gr.top_block("kaisac"), EpochSink(advance)
        source, tracker, *orbit = self._blocks
        for port in range(tracker.input_signature().min_streams()):
            top.connect((source, port), (tracker, port))
        top.connect(tracker, *orbit, sink)
        with ThreadPoolExecutor() as pool:
            self.interrupted = run_to_end(top, lambda: progress(self._done_s))
        if failure := first_failure([*self._blocks, sink]):
            raise failure
        for link in self._links.values():
            link.finish(self._done_s)
        return {name: link.frames for name, link in self._links.items()}

    def notices(self) -> list[Notice]:
        orbit = [n for block in self._blocks[2:] for n in block._core.chain.notices()]
        return [
            *([INTERRUPTED] if self.interrupted else []),
            *orbit,
            *self.ours.reports.notices(),
            *self.ours.controller.policy_notices(),
        ]

    def figures(self, frames: list[Frame]) -> dict[str, Any]:
        """Return a link's frame counts and throughput.

        The first SETTLING_S seconds are excluded, unless the run is no longer than that.
        """
        settings, ladder = self.settings, self.ladder
        start_s = SETTLING_S if min(frames[-1].time_s, self._done_s) > SETTLING_S else 0.0
        scored = [frame for frame in frames if frame.time_s >= start_s]
        floor_db = ladder.thresholds_db[ladder.names[0]]
        esn0_db = self.esn0_db[(self.time_s >= start_s) & (self.time_s <= self._done_s)]
        rungs = ladder.best_rungs(settings.esn0_db + settings.base_margin_db - esn0_db)
        best_bps_hz = np.mean(ladder.efficiency_bps_hz[rungs] * (esn0_db >= floor_db))
        bits = 8 * sum(frame.payload_bytes for frame in scored if frame.ok)
        symbols = sum(frame.symbols for frame in scored)
        return {
            "from_s": start_s,
            "frames": len(scored),
            "lost": sum(not frame.ok for frame in scored),
            "lost_with_no_rung": sum(not one.ok and one.esn0_db < floor_db for one in scored),
            "throughput_bps_hz": round(bits / symbols, 4),
            "clairvoyant_bps_hz": round(float(best_bps_hz), 4),
        }
