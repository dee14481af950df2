# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python faces of the DVB-S2 blocks."""

from typing import Any

from .. import kaisac_python as native
from ..problems import InputError
from ..settings.simulation import WaveformSettings
from ..signature import takes_settings

ROLLOFFS = (0.35, 0.25, 0.2)


@takes_settings
class dvbs2_modulator(native.dvbs2_modulator):
    """Turns bytes into DVB-S2 frames, with one complex sample for each symbol.

    It takes its MODCOD and pilots from the message port `command`, and changes them between
    frames. It sends QPSK 1/4 with pilots before the first command, after one that it cannot obey,
    and once a command's valid_for_s has run out.
    """

    SETTINGS = ("symbol_rate_hz",)

    def __init__(self, *, rolloff: float = ROLLOFFS[0], **values: Any) -> None:
        if rolloff not in ROLLOFFS:
            raise InputError(f"rolloff must be one of {ROLLOFFS}, not {rolloff!r:.60}")
        super().__init__(WaveformSettings.of(values, self.SETTINGS).symbol_rate_hz, rolloff)


@takes_settings
class dvbs2_decoder(native.dvbs2_decoder):
    """Finds and decodes DVB-S2 frames of any MODCOD, and gives the bytes of those that work.

    It takes one sample for each symbol, and has no timing recovery. The message port `report`
    gives Es/N0, lost frames and phase noise in the form that the receiver takes.
    """

    SETTINGS = ("symbol_rate_hz",)

    def __init__(self, **values: Any) -> None:
        super().__init__(WaveformSettings.of(values, self.SETTINGS).symbol_rate_hz)
