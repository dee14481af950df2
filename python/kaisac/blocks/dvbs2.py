# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python wrappers of the DVB-S2 blocks."""

import math
from collections.abc import Callable
from typing import Any, Literal

import pmt

from .. import kaisac_python as native
from ..problems import InputError
from ..settings import check_value
from ..settings.simulation import WaveformSettings
from ..signature import takes_settings

ROLLOFFS = (0.35, 0.25, 0.2)
STREAMS = tuple(native.stream_kind.__members__)
MOST_ROBUST = "QPSK 1/4"
_SETTINGS = ("symbol_rate_hz", "gold_code")


def _checked(function: Callable[..., None], *arguments: Any) -> None:
    try:
        function(*arguments)
    except ValueError as error:
        raise InputError(str(error)) from None


@takes_settings
class dvbs2_modulator(native.dvbs2_modulator):
    """Turns data into DVB-S2 frames, with one complex sample for each symbol.

    The input is arbitrary bytes, an MPEG transport stream, or IP packets as PDUs on the port
    `packets`. While no input is available, the block sends dummy frames.

    Commands on the message port `command` set the MODCOD and the pilots, from the next frame on.
    Until the first command, the block sends `mcs` with pilots. It falls back to QPSK 1/4 with
    pilots if a command is invalid, or if a command's `valid_for_s` has expired.
    """

    SETTINGS = _SETTINGS

    def __init__(
        self,
        *,
        rolloff: float = ROLLOFFS[0],
        stream: Literal["bytes", "transport", "packets"] = "bytes",
        short_frames: bool = False,
        dummy_frames: bool = True,
        mcs: str = MOST_ROBUST,
        **values: Any,
    ) -> None:
        for name, value, known in (("rolloff", rolloff, ROLLOFFS), ("stream", stream, STREAMS)):
            if value not in known:
                raise InputError(f"{name} must be one of {known}, not {value!r:.60}")
        own, kind = WaveformSettings.of(values, self.SETTINGS), getattr(native.stream_kind, stream)
        super().__init__(
            own.symbol_rate_hz, rolloff, kind, bool(short_frames), own.gold_code, bool(dummy_frames)
        )
        self.set_mcs(mcs)

    def set_mcs(self, mcs: str) -> None:
        """Send this MODCOD with pilots, from the next frame until the next command."""
        if not (isinstance(mcs, str) and native.modcod_named(mcs)):
            raise InputError(f"mcs must be a DVB-S2 MODCOD such as '8PSK 3/4', not {mcs!r:.60}")
        self._post(pmt.intern("command"), pmt.to_pmt({"mcs": mcs}))


@takes_settings
class dvbs2_decoder(native.dvbs2_decoder):
    """Finds and decodes DVB-S2 frames of any MODCOD, and outputs the bytes of the good frames.

    The block takes one sample for each symbol, and has no timing recovery. The message port
    `report` gives the Es/N0, the lost frames and the phase noise. Connect it to a block that takes
    modem reports: `kaisac.risk_estimator` or `kaisac.receiver`.
    """

    SETTINGS = _SETTINGS

    def __init__(self, **values: Any) -> None:
        own = WaveformSettings.of(values, self.SETTINGS)
        super().__init__(own.symbol_rate_hz, own.gold_code)


@takes_settings
class dvbs2_receiver(native.dvbs2_receiver_block):
    """Receives a DVB-S2 carrier from a radio's samples, and follows its changes of MODCOD.

    The input needs at least (1 + roll-off) samples for each symbol, and the default is 2. The given
    symbol rate must be right to within 2 %. The block searches for the carrier within half the
    symbol rate of `offset_hz`. `search_hz` sets another search range, and 0 searches the whole
    band. If the carrier has several input streams, `input_stream` selects one. The default is the
    first stream received.

    The first output carries the packets of a transport stream, or the bytes of any other stream.
    The optional second output carries some symbols of each frame, for a constellation display. The
    message port `packets` gives IP packets as PDUs, and the port `report` gives the lock, the Es/N0
    and the lost frames.
    """

    SETTINGS = _SETTINGS

    def __init__(
        self,
        *,
        sample_rate_hz: float | None = None,
        offset_hz: float = 0.0,
        search_hz: float | None = None,
        input_stream: int | None = None,
        **values: Any,
    ) -> None:
        own = WaveformSettings.of(values, self.SETTINGS)
        given_hz = 2 * own.symbol_rate_hz if sample_rate_hz is None else sample_rate_hz
        rate_hz = check_value("sample_rate_hz", given_hz)
        _checked(super().__init__, own.symbol_rate_hz, rate_hz, offset_hz, own.gold_code)
        self.set_search_hz(search_hz)
        self.set_input_stream(input_stream)

    def set_symbol_rate_hz(self, symbol_rate_hz: float) -> None:
        """Change the expected symbol rate while the flowgraph runs."""
        _checked(super().set_symbol_rate_hz, check_value("symbol_rate_hz", symbol_rate_hz))

    def set_offset_hz(self, offset_hz: float) -> None:
        """Change the carrier's expected offset from the centre frequency while running."""
        _checked(super().set_offset_hz, offset_hz)

    def set_search_hz(self, search_hz: float | None) -> None:
        """Restart the search for the carrier, within this distance of `offset_hz`."""
        reach_hz = 0 if search_hz is None else check_value("search_hz", search_hz) or math.inf
        _checked(super().set_search_hz, reach_hz)

    def set_input_stream(self, input_stream: int | None) -> None:
        """Select another stream of a multistream DVB-S2 carrier, by its identifier (ISI)."""
        _checked(super().set_input_stream, -1 if input_stream is None else input_stream)
