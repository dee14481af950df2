# SPDX-License-Identifier: GPL-3.0-or-later
"""A batch of epochs, with the derived quantities that the warnings' conditions test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import kaisac_python as native
from ..control.ladders import Ladder
from ..epochs import HEALTH, LEVEL_KINDS, blank_epochs, copy_epochs
from ..sensing.combination import LIGHT_M_S
from ..sensing.geometry import MOVING_M_S
from ..settings import Settings
from ..settings.link import LADDERS
from ..settings.sensing import CLEAR_SKY_SETTINGS
from .link_state import under_mask


@dataclass(frozen=True)
class Motion:
    """The data that show whether the satellite moves. Each array has one element per epoch."""

    first_deg: float  # the elevation in the run's first epoch
    elevation_moved: np.ndarray  # whether the elevation has changed so far
    has_tec: np.ndarray  # whether any TEC has been measured so far
    lowest_hz: np.ndarray  # the lowest frequency of tone 1 so far
    highest_hz: np.ndarray  # the highest frequency of tone 1 so far
    tone_hz: np.ndarray

    @property
    def unfollowed(self) -> np.ndarray:
        """Whether the Doppler shift shows a moving satellite while the elevation stays fixed."""
        swing_m_s = (self.highest_hz - self.lowest_hz) / self.tone_hz * LIGHT_M_S
        return (swing_m_s > MOVING_M_S) & self.has_tec & ~self.elevation_moved

    @classmethod
    def of(cls, epochs: np.ndarray, before: "Motion | None") -> "Motion":
        elevation_deg, freq_hz = epochs["elevation_deg"], epochs["freq_1_hz"]
        first_deg = before.first_deg if before else elevation_deg[0]

        def so_far(combine: np.ufunc, name: str, values: np.ndarray) -> np.ndarray:
            within = combine.accumulate(values)
            return combine(within, getattr(before, name)[-1]) if before else within

        return cls(
            first_deg,
            so_far(np.logical_or, "elevation_moved", elevation_deg != first_deg),
            so_far(np.logical_or, "has_tec", np.isfinite(epochs["dvtec_tecu"])),
            so_far(np.fmin, "lowest_hz", freq_hz),
            so_far(np.fmax, "highest_hz", freq_hz),
            epochs["tone_1_hz"].copy(),
        )


class Observation:
    """A batch of epochs. Indexing it with a field's name gives that field for every epoch."""

    def __init__(
        self,
        epochs: np.ndarray,
        settings: Settings,
        ladder: Ladder,
        before: "Observation | None" = None,
    ) -> None:
        self._epochs, self.settings, self.ladder = epochs, settings, ladder
        self._fields: dict[str, np.ndarray] = {}
        # The last epoch is copied, because the caller may reuse the memory of the batch.
        self._last: np.ndarray = copy_epochs(epochs[-1:])
        self._previous = before._last if before else blank_epochs(1)
        self.motion: Motion = Motion.of(epochs, before.motion if before else None)
        self.paper_table = settings.ladder == "paper"
        self.own_table = settings.ladder not in LADDERS
        self.esn0_given = "esn0_db" in settings.given

    def __getitem__(self, name: str) -> np.ndarray:
        # Many conditions read the same fields, and reading one from the records is slow.
        if name not in self._fields:
            self._fields[name] = self._epochs[name].copy()
        return self._fields[name]

    def always(self, value: object) -> np.ndarray:
        return np.full(len(self._epochs), bool(value))

    def known(self, name: str) -> np.ndarray:
        return np.isfinite(self[name])

    def change(self, name: str) -> np.ndarray:
        """Return the change of a field since the previous epoch."""
        return self[name] - np.concatenate([self._previous[name], self[name][:-1]])

    def health(self, source: str, state: str) -> np.ndarray:
        return self[f"{source}_health"] == HEALTH[state]

    def heard(self, tone: int) -> np.ndarray:
        heard = (self[f"locked_{tone}"] > 0) | self.known(f"cn0_{tone}_dbhz")
        return heard | self.known("level_db") if tone == 1 else heard

    @cached_property
    def hidden(self) -> np.ndarray:
        return under_mask(self._epochs, self.settings)

    @cached_property
    def has_modem(self) -> np.ndarray:
        return ~self.health("modem", "none")

    @cached_property
    def measures_attenuation(self) -> np.ndarray:
        """For each epoch, whether uplink power control has a usable measurement of attenuation."""
        measured = np.empty(len(self._epochs), bool)
        native.measures_attenuation(self._epochs, measured)
        return measured

    @cached_property
    def steps(self) -> np.ndarray:
        """The time since the previous epoch, in units of the epoch length. It is 0 at the start."""
        return np.fmax(self.change("time_s") / self["epoch_s"], 0)

    @cached_property
    def off_centre_hz(self) -> np.ndarray:
        """The drift of the geometry-free phase in Hz, which reveals wrong centre frequencies.

        If the user gives no centre frequencies, each input is assumed to be tuned exactly to its
        tone. Tuning errors then make the geometry-free phase drift. The result is NaN if the
        tracker knows that an input is tuned elsewhere.
        """
        cycle_rad_s = 2 * np.pi * self["epoch_s"]
        centred = self.known("dstec_tecu") & (self.change("arc") == 0)
        for tone in (1, 2):
            # Keep only the epochs in which the input is assumed to be centred on the tone. In
            # those, the tone's offset from its nominal frequency (the phase's slope) equals its
            # offset from the input's centre (`freq_N_hz`).
            from_nominal_hz = self.change(f"phase_{tone}_rad") / cycle_rad_s
            centred &= np.abs(from_nominal_hz - self[f"freq_{tone}_hz"]) < 1
        return np.where(centred, np.abs(self.change("gf_phase_rad")) / cycle_rad_s, np.nan)

    @property
    def clear_sky_setting(self) -> str:
        """The name of the setting for this input's clear-sky level, or "" if it needs none."""
        return CLEAR_SKY_SETTINGS.get(LEVEL_KINDS[int(self._last["level_kind"][0])], "")

    @property
    def learns_clear_sky(self) -> bool:
        return bool(self.clear_sky_setting) and not getattr(self.settings, self.clear_sky_setting)
