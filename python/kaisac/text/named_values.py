# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts lines of `name= value` pairs, as dvbv5-zap and many scripts print, to table rows."""

import re
from collections.abc import Sequence

# Matches one `name=value` pair, such as "C/N= 12.5 dB". The value may be quoted, empty, or followed
# by a unit (dB or %).
_PAIR = re.compile(
    r"""(?<![^\s,;|])([^\W\d][^\s=,;|]{0,40}) ?=\ *
    ("[^"]*"|(?![^\s=]*=)\S*(?:\ (?:dB[\w-]*|%)(?![^\s,;|]))?)""",
    re.X,
)
# dvbv5-zap starts each line with the tuner's state and flags, as in "Lock   (0x1f)".
_TUNER_STATE = re.compile(r"[A-Za-z]* *\(0x([0-9a-f]{2})\)")
_HAS_LOCK = 0x10


def _values(line: str) -> dict[str, str]:
    if not (pairs := list(_PAIR.finditer(line))):
        return {}
    values, before = {}, line[: pairs[0].start()]
    if state := _TUNER_STATE.search(before):
        values["lock"], before = (
            str(int(int(state[1], 16) & _HAS_LOCK > 0)),
            before[: state.start()],
        )
    if re.search(r"\d", before):
        values["time"] = before.strip(" \t[]:,;|")
    return values | {pair[1]: pair[2].rstrip(",;|").strip('"') for pair in pairs}


def names_in(lines: Sequence[str]) -> list[str]:
    """Return the names that occur in lines of `name=value` pairs.

    If most of the lines are not in that format, return an empty list. A timestamp before a line's
    first pair is given the name `time`.
    """
    rows = [_values(line) for line in lines if line.strip()]
    if 2 * sum(len(row) > 1 for row in rows) <= len(rows):
        return []
    return list(dict.fromkeys(name for row in rows for name in row))


def as_rows(text: str, names: Sequence[str]) -> str:
    """Convert each line of `name=value` pairs to tab-separated values. Other lines stay whole."""

    def row(line: str) -> str:
        values = _values(line := line.replace("\t", " "))
        return "\t".join(values.get(name, "") for name in names) if values else line

    return "\n".join(map(row, text.split("\n")))
