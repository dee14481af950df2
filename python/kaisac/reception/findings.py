# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the summary and the warnings of `kaisac receive`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from ..problems import Notice
from ..warnings import warning
from .files import BBFRAMES, DATA, PACKETS, STREAM, Reception
from .receiver import Receiver
from .sources import SampleSource

_NOTABLE_LOSS_SHARE, _NOTABLE_LOSSES = 0.02, 2
_NO_COUNTS = dict.fromkeys(
    ("lost_frames", "unsupported_frames", "transport_breaks", "gse_breaks", "other_packets"), 0
)


def _counts(demodulator: Any) -> dict[str, Any]:
    if not demodulator:
        return _NO_COUNTS | {"input_stream": None, "input_streams": {}}
    streams = demodulator.streams
    return {
        "lost_frames": demodulator.lost_frames(),
        "unsupported_frames": demodulator.unsupported_frames(),
        "transport_breaks": streams.transport_breaks,
        "gse_breaks": streams.gse_breaks,
        "other_packets": streams.other_packets,
        "input_stream": streams.input_stream if streams.frames_by_stream else None,
        "input_streams": {str(key): count for key, count in streams.frames_by_stream.items()},
    }


def carriers_of(receiver: Receiver, source: SampleSource) -> list[dict[str, Any]]:
    search, center_hz = receiver.search, source.center_hz
    return [
        {
            "frequency_hz": None if center_hz is None else round(center_hz + one.offset_hz, 1),
            **{
                key: round(value, 1) if isinstance(value, float) else value
                for key, value in asdict(one).items()
            },
            "chosen": search is not None and one is search.chosen,
        }
        for one in (search.carriers if search else [])
    ]


def _sentence(reception: Reception, lost: int) -> str:
    counts = reception.counts
    if not counts["heard"]:
        return "No DVB-S2 frame was found."
    parts = [f"{counts['ok']} frames were decoded, and {lost} lost"]
    if counts["dummy"]:
        parts[0] += f", beside {counts['dummy']} dummy frames"
    for name in (STREAM, DATA, BBFRAMES):
        if counts[name]:
            parts.append(f"{counts[name]} bytes are in {name}")
    if counts[PACKETS]:
        parts.append(f"{counts['packets']} IP packets are in {PACKETS}")
    return "; ".join(parts) + "."


def found_by(receiver: Receiver, reception: Reception, source: SampleSource) -> dict[str, Any]:
    counts, last = _counts(receiver.demodulator), reception.last
    return {
        "finding": _sentence(reception, counts["lost_frames"]),
        "frames": reception.counts["ok"] + counts["lost_frames"],
        **counts,
        "loss_causes": dict(reception.loss_causes),
        "dummy_frames": reception.counts["dummy"],
        "packets": reception.counts["packets"],
        "modcods": dict(reception.of_mcs),
        "mirrored": last and last.mirrored,
        "rolloff": last and last.rolloff,
        "symbol_rate_hz": last and round(last.symbol_rate_hz, 1),
        "offset_hz": last and round(last.offset_hz, 1),
        "carriers": carriers_of(receiver, source),
    }


def _stream_notices(found: dict[str, Any]) -> Iterator[Notice]:
    if count := found["unsupported_frames"]:
        yield warning("frames_skipped", "unsupported", count=count)
    others = {
        number: count
        for number, count in found["input_streams"].items()
        if number != str(found["input_stream"])
    }
    if others:
        numbers, count = ", ".join(others), sum(others.values())
        taken = found["input_stream"]
        yield warning("frames_skipped", "streams", count=count, numbers=numbers, taken=taken)
    if count := found["transport_breaks"]:
        yield warning("packets_missing", "transport", count=count)
    # Every stream other than a transport stream is parsed as Generic Stream Encapsulation (GSE),
    # even if it holds other data. The GSE error counts are therefore valid only if IP packets were
    # found.
    if found["packets"] and (count := found["gse_breaks"]):
        yield warning("packets_missing", "gse", count=count)
    if found["packets"] and (count := found["other_packets"]):
        yield warning("packets_missing", "other", count=count)


def notices_of(found: dict[str, Any], source: SampleSource) -> Iterator[Notice]:
    """Yield the warnings about a reception."""
    for cause, count in Counter(found["loss_causes"]).most_common():
        if count >= max(_NOTABLE_LOSSES, _NOTABLE_LOSS_SHARE * found["frames"]):
            yield warning("frames_failed", cause, count=count)
    yield from _stream_notices(found)
    if source.offset_hz is not None and found["offset_hz"] is not None:
        away_hz = found["offset_hz"] - source.offset_hz
        if abs(away_hz) > found["symbol_rate_hz"]:
            yield warning("carrier_elsewhere", away_khz=away_hz / 1e3)


def carrier_rows(carriers: list[dict[str, Any]]) -> list[list[str]]:
    """Return the list of carriers as a table, with its heading first."""
    known = all(one["frequency_hz"] is not None for one in carriers)
    rows = [
        [
            "Frequency (MHz)" if known else "Offset (MHz)",
            "Symbol rate (ksym/s)",
            "Es/N0 (dB)",
            "MODCOD",
            "",
        ]
    ]
    for one in carriers:
        rows.append(
            [
                f"{one['frequency_hz' if known else 'offset_hz'] / 1e6:.4f}",
                f"{one['symbol_rate_hz'] / 1e3:.2f}",
                "" if one["esn0_db"] is None else f"{one['esn0_db']:.1f}",
                one["mcs"] or "not DVB-S2",
                "chosen" if one["chosen"] else "",
            ]
        )
    return rows
