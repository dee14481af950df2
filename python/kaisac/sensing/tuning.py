# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes each tone's frequency at the antenna, after the LNB and at baseband."""

from dataclasses import dataclass

from ..settings.part import per_tone
from ..settings.signal import SignalSettings


@dataclass(frozen=True)
class Tuning:
    sky_hz: float  # the tone's radio frequency at the antenna
    # The tone's frequency on the same scale as `center_hz`. It is the tone's IF after the LNB if
    # `center_hz` is nearer to that IF than to `sky_hz`. Otherwise it equals `sky_hz`.
    tuner_hz: float
    center_hz: float  # the centre frequency of the samples, given as an IF or a radio frequency
    inverted: bool  # whether a rise in frequency at the antenna appears as a fall in the samples
    # Whether the tone appears at `-offset_hz` in the samples. This normally equals `inverted`. It
    # is false if `tuner_hz` is the IF of an inverting LNB, as that IF already includes the
    # inversion.
    mirror_tuner: bool

    @property
    def offset_hz(self) -> float:
        return self.tuner_hz - self.center_hz

    @property
    def epoch_hz(self) -> float:
        """The frequency that an epoch reports when the tone is at its nominal frequency."""
        return self.offset_hz * (-1 if self.inverted and not self.mirror_tuner else 1)


def tunings(settings: SignalSettings) -> list[Tuning]:
    """Return each tone's tuning. If no centre frequency is given, the tone is at the centre."""
    count = len(settings.tones_hz)
    centers_hz = per_tone(settings.centers_hz, count) or (None,) * count
    los_hz = per_tone(settings.lo_hz, count) or (0.0,) * count
    result = []
    for sky_hz, center_hz, lo_hz in zip(settings.tones_hz, centers_hz, los_hz, strict=True):
        if_hz = abs(sky_hz - lo_hz)
        at_if = center_hz is None or abs(center_hz - if_hz) < abs(center_hz - sky_hz)
        tuner_hz = if_hz if at_if else sky_hz
        high_side = lo_hz > sky_hz
        inverted = settings.inverted or high_side
        mirror_tuner = inverted and not (high_side and at_if)
        center_hz = tuner_hz if center_hz is None else center_hz
        result.append(Tuning(sky_hz, tuner_hz, center_hz, inverted, mirror_tuner))
    return result
