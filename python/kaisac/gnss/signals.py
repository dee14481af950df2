# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists each GNSS system's signals, and chooses the pair from which TEC is computed."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from ..sensing.combination import LIGHT_M_S

L1_HZ, L2_HZ, _L5_HZ, _E5B_HZ = 1575.42e6, 1227.6e6, 1176.45e6, 1207.14e6
# The keys are RINEX's system letters and band digits. Each system has a group of upper bands and a
# group of lower bands. The first band of a group is the one that all of the system's satellites
# transmit.
_GPS = {"1": L1_HZ}, {"2": L2_HZ, "5": _L5_HZ}
_BANDS_HZ = {
    "G": _GPS,
    "J": _GPS,
    "E": ({"1": L1_HZ}, {"5": _L5_HZ, "7": _E5B_HZ, "8": 1191.795e6, "6": 1278.75e6}),
    "C": ({"2": 1561.098e6, "1": L1_HZ}, {"6": 1268.52e6, "7": _E5B_HZ, "5": _L5_HZ}),
}
SYSTEMS = "".join(_BANDS_HZ)
# RINEX's letters for the tracking modes, in order of preference. For the lower bands, W and P come
# first, because they are the only GPS L2 modes that every satellite provides.
_MODES = {"upper": "CWPQIXLS", "lower": "WPQLXSICD"}
_DELAY_M_HZ2_TECU = 40.308e16


class Phase(NamedTuple):
    cycles: float
    slipped: bool  # The receiver reports that it may have lost count of cycles since the last row.


class Reading(NamedTuple):
    tec_tecu: float  # slant TEC, with an unknown constant offset
    slipped: bool
    signals: str  # the codes of the two signals, such as "1C 2W"


def _best(bands_hz: dict[str, float], modes: str, codes: tuple[str, ...]) -> str | None:
    def rank(code: str) -> tuple[int, int]:
        return list(bands_hz).index(code[0]), (modes + code[1:]).index(code[1:])

    return min((code for code in codes if code[0] in bands_hz), key=rank, default=None)


@cache
def _pair(system: str, codes: tuple[str, ...]) -> tuple[str, str, float, float] | None:
    """Return the codes of the two preferred signals, and the TECU per cycle of each."""
    uppers_hz, lowers_hz = _BANDS_HZ[system]
    upper = _best(uppers_hz, _MODES["upper"], codes)
    lower = _best(lowers_hz, _MODES["lower"], codes)
    if not (upper and lower):
        return None
    upper_hz, lower_hz = uppers_hz[upper[0]], lowers_hz[lower[0]]
    scale = LIGHT_M_S / (_DELAY_M_HZ2_TECU * (lower_hz**-2 - upper_hz**-2))
    return upper, lower, scale / upper_hz, scale / lower_hz


def reading_of(system: str, phases: Mapping[str, Phase]) -> Reading | None:
    """Return the TEC from a satellite's preferred pair of signals.

    The keys of `phases` are signal codes, such as "2W".
    """
    if not (pair := _pair(system, tuple(phases))):
        return None
    upper, lower, upper_tecu, lower_tecu = pair
    first, second = phases[upper], phases[lower]
    tec_tecu = first.cycles * upper_tecu - second.cycles * lower_tecu
    return Reading(tec_tecu, first.slipped or second.slipped, f"{upper} {lower}")
