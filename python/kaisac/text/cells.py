# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses numbers and dates in their common formats, and rejects ambiguous ones."""

import math
import re
from datetime import datetime, timedelta, timezone
from functools import lru_cache

_BLANKS = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_BLANKS |= {"#div/0!", "#value!", "#num!", "#ref!", "#null!", "#name?"}  # spreadsheet errors
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.ASCII | re.I)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(\D|$))")
# In a number such as 1,234 the mark could be either a decimal mark or a thousands separator.
_ONE_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

# The words that receivers write in a lock column, and whether each one means locked.
_LOCK_WORDS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "on", "ok", "good", "up", "valid"), True),
    **dict.fromkeys(("lock", "locked", "inlock", "haslock", "track", "tracking"), True),
    **dict.fromkeys(("sync", "synced", "insync", "synchronized", "synchronised"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "off"), False),
    **dict.fromkeys(("unlock", "unlocked", "notlocked", "nolock"), False),
}


def says_lock(cell: str) -> bool | None:
    """Return whether a cell means locked, or None for an unknown word.

    An empty cell counts as locked.
    """
    word = re.sub(r"(?<=\d)[.,]0*$|[\s_]|(?<=[a-z])-", "", cell.strip().lower())
    return word in ("", "nan") or word.startswith("#") or _LOCK_WORDS.get(word)


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in _BLANKS


def decimal_mark(cell: str) -> str | None:
    """Return the decimal mark that this number uses, or None if the number does not show it."""
    cell = cell.strip()
    marks = re.findall("[.,]", cell)
    if not marks or _ONE_GROUP.fullmatch(cell):
        return None
    if marks.count(marks[-1]) > 1:
        return "." if marks[-1] == "," else ","
    return marks[-1]


def parse_number(cell: str, mark: str | None) -> float:
    """Parse a number. `mark` is the file's decimal mark, or None if that is unknown."""
    if is_blank(cell):
        return math.nan
    text = _SPACED_THOUSANDS.sub("", cell.strip().replace("\N{MINUS SIGN}", "-"))
    own = decimal_mark(text)
    if own is None and mark is None and "," in text:
        raise ValueError("may hold a decimal comma or a thousands mark; write it with a point")
    mark = own or mark or "."
    other = "," if mark == "." else "."
    if other in text:
        if not re.match(rf"[-+]?\d{{1,3}}(\{other}\d{{3}})+($|\{mark})", text):
            raise ValueError("is not a number")
        text = text.replace(other, "")
    if not _NUMBER.fullmatch(text := text.replace(",", ".")):
        raise ValueError("is not a number")
    return float(text)


_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(
    r"(?P<date>.+?)(?:(?:[T_]|,?\s+)(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?P<half>[ap]m)?"
    r"\s*(?:z|utc?|gmt)?\s*(?P<zone>[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII | re.I,
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)Z?", re.ASCII)
_SLASHED = re.compile(r"\s*(\d{1,2})[/-](\d{1,2})[/-](\d{4}|\d\d)\b", re.ASCII)
_SECONDS = re.compile(r":\d\d:([0-5]\d(?:[.,]\d+)?)(?!\d)", re.ASCII)
_UNIX_SECONDS = re.compile(r"\d{9,10}([.,]\d+)?", re.ASCII)


def day_comes_first(cell: str) -> bool | None:
    """Return whether the day comes first in a date such as 28/10/2003, or None if ambiguous."""
    match = _SLASHED.match(cell)
    return int(match[1]) > 12 if match and max(int(match[1]), int(match[2])) > 12 else None


def _date(text: str, day_first: bool | None) -> tuple[int, int, int]:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    named = [part for part in parts if part[:3] in _MONTHS]
    digits = [part for part in parts if part.isdigit()]
    if len(parts) == 1 and len(text) == 8 and text.isdigit():
        year, month, day = text[:4], int(text[4:6]), text[6:]
    elif len(named) == 1 and len(digits) == 2:
        month = _MONTHS.index(named[0][:3]) + 1
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
    elif len(parts) != 3 or len(digits) != 3:
        raise ValueError("is not a date and time, such as 2025-06-21T11:00:00Z")
    elif len(digits[0]) == 4:
        year, month, day = digits[0], int(digits[1]), digits[2]
    else:
        day_first = True if "." in text or int(digits[0]) == int(digits[1]) else day_first
        if day_first is None:
            raise ValueError("may be day/month or month/day; write dates as 2025-06-21")
        day, month_text = digits[:2] if day_first else digits[1::-1]
        year, month = digits[2], int(month_text)
    if len(year) != 4:
        raise ValueError("has no four-digit year; write dates as 2025-06-21")
    return int(year), month, int(day)


def parse_time_of_day_s(cell: str) -> float:
    return math.nan if is_blank(cell) else parse_utc_s(f"1970-01-01 {cell.strip()}")


def parse_utc_s(cell: str, day_first: bool | None = None) -> float:
    """Return seconds since 1970. A time without a time zone is read as UTC."""
    text = cell.strip()
    if match := _SECONDS.search(text):
        minute = f"{text[: match.start(1)]}00{text[match.end(1) :]}"
        return _utc_s(minute, day_first) + float(match[1].replace(",", "."))
    return _utc_s(text, day_first)


@lru_cache(64)  # Successive rows of a log usually fall in the same minute.
def _utc_s(text: str, day_first: bool | None) -> float:
    if is_blank(text):
        return math.nan
    if _UNIX_SECONDS.fullmatch(text):
        return float(text.replace(",", "."))
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{}T{}:{}:{}".format(*compact.groups())
    match = _CLOCK.fullmatch(text[:100])
    if not match:
        raise ValueError("is not a date and time, such as 2025-06-21T11:00:00Z")
    date = _date(match["date"], day_comes_first(text) if day_first is None else day_first)
    hour, second = int(match["hour"] or 0), float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    zone = (match["zone"] or "+00").replace(":", "")
    try:
        offset = timedelta(hours=int(zone[1:3]), minutes=int(zone[3:] or 0))
        zone_info = timezone(-offset if zone[0] == "-" else offset)
        minute = datetime(*date, hour, int(match["minute"] or 0), tzinfo=zone_info)
    except (ValueError, OverflowError):
        raise ValueError("is not a date that exists") from None
    if second >= 61:
        raise ValueError("is not a time that exists")
    return minute.timestamp() + second
