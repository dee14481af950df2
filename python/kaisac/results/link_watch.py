# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the link's warnings over a run, with their sizes and times."""

import math

import numpy as np

from ..control.ladders import Ladder
from ..epochs import HEALTH, LEVEL_KINDS
from ..problems import Notice
from ..settings.link import RiskSettings
from ..settings.sensing import CLEAR_SKY_SETTINGS
from ..status.spans import Spans
from .link_warnings import LINK_WARNINGS


def _clear_sky_setting(epoch: np.void) -> str:
    return CLEAR_SKY_SETTINGS.get(LEVEL_KINDS[int(epoch["level_kind"])], "")


def _is_open_loop(epoch: np.void, settings: RiskSettings) -> bool:
    """Return whether neither a modem nor a setting confirms the clear sky."""
    name = _clear_sky_setting(epoch)
    return bool(epoch["modem_health"] == HEALTH["none"] and name and not getattr(settings, name))


def codes_holding(epochs: np.ndarray, settings: RiskSettings) -> set[str]:
    """Return the codes of the warnings that hold in a single epoch."""
    open_loop = _is_open_loop(epochs[0], settings) and np.isfinite(epochs["link_esn0_db"][0])
    codes = {warning.code for warning in LINK_WARNINGS if warning.holds(epochs)[0]}
    return codes | ({"open_loop"} if open_loop else set())


class _Held:
    def __init__(self) -> None:
        self.spans, self.last, self.lately = Spans(), math.nan, False
        self._sum = self._count = 0.0

    def add(self, epochs: np.ndarray, where: np.ndarray, sizes: np.ndarray) -> None:
        self.spans.add(epochs, where)
        self.lately = True
        if (known := sizes[where & np.isfinite(sizes)]).size:
            self.last = float(known[-1])
            self._sum, self._count = self._sum + known.sum(dtype=float), self._count + known.size

    @property
    def mean(self) -> float:
        return self._sum / self._count if self._count else math.nan

    def forget_sizes(self) -> None:
        self._sum = self._count = 0.0


class LinkWatch:
    def __init__(self, settings: RiskSettings, ladder: Ladder) -> None:
        self._settings, self._names = settings, ladder.names
        self.reports = 0
        self._held = {warning: _Held() for warning in LINK_WARNINGS}
        self._has_link, self._open_loop, self._clear_sky = False, False, ""

    def add(self, epochs: np.ndarray) -> None:
        self.reports += int(epochs["reports"].sum())
        self._has_link |= bool(np.isfinite(epochs["link_esn0_db"]).any())
        self._open_loop = self._has_link and _is_open_loop(epochs[-1], self._settings)
        self._clear_sky = _clear_sky_setting(epochs[-1]) or "the log's own clear sky"
        for warning, held in self._held.items():
            if (where := warning.holds(epochs)).any():
                held.add(epochs, where, warning.size(epochs))

    def _open_loop_notices(self) -> list[Notice]:
        message = (
            f"No modem reports, so the link is taken to have {self._settings.esn0_db:g} dB at the "
            "highest level that the beacon has had so far. If that was in rain, or the link "
            f"is weaker, the rate is too fast. Give --reports, or {self._clear_sky}."
        )
        return [Notice("open_loop", message)] * self._open_loop

    def _text(self, message: str, held: _Held, seconds: float) -> str:
        return message.format(
            last=held.last,
            mean=held.mean,
            rung=self._names[int(held.last)] if "{rung}" in message else "",
            seconds=max(seconds, 1),
            esn0_db=self._settings.esn0_db,
            clear_sky=self._clear_sky,
        )

    def notices(self) -> list[Notice]:
        """Return all that have held."""
        return self._open_loop_notices() + [
            Notice(
                one.code, self._text(one.message, held, held.spans.total_s), held.spans.entries()
            )
            for one, held in self._held.items()
            if held.spans.longest_s > one.least_s
        ]

    def take_notices(self) -> list[Notice]:
        """Return those that have held since the last call."""
        notices = self._open_loop_notices()
        for one, held in self._held.items():
            if not held.lately:
                held.forget_sizes()
            elif held.spans.latest_s > one.least_s:
                notices.append(Notice(one.code, self._text(one.message, held, held.spans.latest_s)))
            held.lately = False
        return notices
