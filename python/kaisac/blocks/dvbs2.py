# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python wrappers of the DVB-S2 blocks."""

from typing import Any, Literal

from .. import kaisac_python as native
from ..problems import InputError
from ..settings import check_value
from ..settings.simulation import WaveformSettings
from ..signature import takes_settings

ROLLOFFS = (0.35, 0.25, 0.2)
STREAMS = tuple(native.stream_kind.__members__)
_SETTINGS = ("symbol_rate_hz", "gold_code")


@takes_settings
class dvbs2_modulator(native.dvbs2_modulator):
    """Turns data into DVB-S2 frames, with one complex sample for each symbol.

    Its stream is any bytes, an MPEG transport stream, or IP packets as PDUs on the port `packets`.
    While that pauses, it sends dummy frames.

    It takes its MODCOD and pilots from the message port `command`, and changes them between
    frames. It sends QPSK 1/4 with pilots before the first command, after one that it cannot obey,
    and once a command's valid_for_s has run out.
    """

    SETTINGS = _SETTINGS

    def __init__(
        self,
        *,
        rolloff: float = ROLLOFFS[0],
        stream: Literal["bytes", "transport", "packets"] = "bytes",
        short_frames: bool = False,
        dummy_frames: bool = True,
        **values: Any,
    ) -> None:
        for name, value, known in (("rolloff", rolloff, ROLLOFFS), ("stream", stream, STREAMS)):
            if value not in known:
                raise InputError(f"{name} must be one of {known}, not {value!r:.60}")
        own, kind = WaveformSettings.of(values, self.SETTINGS), getattr(native.stream_kind, stream)
        super().__init__(
            own.symbol_rate_hz, rolloff, kind, bool(short_frames), own.gold_code, bool(dummy_frames)
        )


@takes_settings
class dvbs2_decoder(native.dvbs2_decoder):
    """Finds and decodes DVB-S2 frames of any MODCOD, and gives the bytes of those that work.

    It takes one sample for each symbol, and has no timing recovery. The message port `report`
    gives Es/N0, lost frames and phase noise in the form that the receiver takes.
    """

    SETTINGS = _SETTINGS

    def __init__(self, **values: Any) -> None:
        own = WaveformSettings.of(values, self.SETTINGS)
        super().__init__(own.symbol_rate_hz, own.gold_code)


@takes_settings
class dvbs2_receiver(native.dvbs2_receiver_block):
    """Receives a DVB-S2 carrier from a radio's samples, whatever its MODCOD does.

    It takes from 2 samples for each symbol, which is the default, and finds a carrier within half
    the symbol rate of offset_hz. It gives the packets of a transport stream, or the bytes of any
    other. The port `packets` gives IP packets as PDUs, and `report` the link's state.
    """

    SETTINGS = _SETTINGS

    def __init__(
        self, *, sample_rate_hz: float | None = None, offset_hz: float = 0.0, **values: Any
    ) -> None:
        own = WaveformSettings.of(values, self.SETTINGS)
        given_hz = 2 * own.symbol_rate_hz if sample_rate_hz is None else sample_rate_hz
        rate_hz = check_value("sample_rate_hz", given_hz)
        try:
            super().__init__(own.symbol_rate_hz, rate_hz, offset_hz, own.gold_code)
        except ValueError as error:
            raise InputError(str(error)) from None
