# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates the IQ samples of a simulated beacon."""

from collections.abc import Iterator

import numpy as np

from .. import kaisac_python as native
from ..problems import InputError
from ..settings.part import per_tone
from .sky import Sky

# The phase is generated in short segments, called hops, and is a parabola within each. For a low
# orbit at the frequency `_HOP_AT_HZ`, a hop of `_HOP_S` gives an error of 1e-5 rad. The error is
# proportional to the frequency and to the cube of the hop's length. A lower frequency therefore
# allows longer hops for the same error, up to `_LONGEST_HOP_S`.
_HOP_S, _HOP_AT_HZ, _LONGEST_HOP_S = 0.01, 20e9, 0.1
_BATCH_SAMPLES = 1 << 16
_RMS = 0.2  # A channel's rms amplitude in clear sky, chosen to fit a 16-bit file.
# Each tone's default offset from the centre frequency, as a fraction of the sample rate.
_OFF_CENTER = (0.11, -0.07)


class Synthesizer:
    """Generates one channel per tone, or one shared channel if one centre frequency is given."""

    def __init__(self, sky: Sky) -> None:
        self._sky = sky
        settings, rate_hz = sky.settings, sky.settings.sample_rate_hz
        tones_hz = settings.tones_hz
        self.centers_hz = settings.centers_hz[: len(tones_hz)] or tuple(
            tone - round(share * rate_hz)
            for tone, share in zip(tones_hz, _OFF_CENTER, strict=False)
        )
        self._offsets_hz = np.subtract(tones_hz, per_tone(self.centers_hz, len(tones_hz)))
        if np.abs(self._offsets_hz).max() >= rate_hz / 2:
            raise InputError("centers_hz must be within half of sample_rate_hz of tones_hz")
        self.samples = round(settings.duration_s * rate_hz)

        carriers = 10 ** (np.array(per_tone(settings.cn0_dbhz, len(tones_hz))) / 10) / rate_hz
        self._noise_rms = _RMS / np.sqrt(1 + carriers.sum())

    def batch(self, start: int, random: np.random.Generator) -> np.ndarray:
        """Return a batch of samples from index `start`, with one row per channel.

        The batch is empty once the scenario has ended.
        """
        rate_hz, channels = self._sky.settings.sample_rate_hz, len(self.centers_hz)
        if 0 < self.samples <= start:
            return np.empty((channels, 0), np.complex64)
        longer = max(_HOP_AT_HZ / max(self._sky.settings.tones_hz), 1) ** (1 / 3)
        hop = max(1, round(min(_HOP_S * longer, _LONGEST_HOP_S) * rate_hz))
        hops = max(1, _BATCH_SAMPLES // hop)
        truth = self._sky.truth((start + np.arange(2 * hops + 1) * hop / 2) / rate_hz)
        noise = random.standard_normal((channels, 2 * hops * hop), np.float32)
        noise *= self._noise_rms / np.sqrt(2)
        batch = noise.view(np.complex64)
        for tone, offset_hz in enumerate(self._offsets_hz):
            cycles = truth.phases_rad[tone] / (2 * np.pi) + offset_hz * truth.time_s
            carrier = 10 ** (truth.cn0_dbhz[tone][1::2] / 10) / rate_hz
            native.add_tone(batch[tone % channels], cycles, self._noise_rms * np.sqrt(carrier))
        return batch[:, : self.samples - start] if self.samples else batch

    def batches(
        self, start: int = 0, random: np.random.Generator | None = None
    ) -> Iterator[np.ndarray]:
        """Yield successive batches. If the duration is 0, they never end."""
        random = random or np.random.default_rng(self._sky.settings.seed)
        while (batch := self.batch(start, random)).size:
            yield batch
            start += batch.shape[1]
