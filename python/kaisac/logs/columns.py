# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides from the headings which quantity each column of a log contains."""

import re
from dataclasses import dataclass, replace

from ..problems import InputError
from ..text.headings import words_of
from ..text.table import Rows, Table, column_name
from ..warnings import warning

WATTS = {"w": 1, "mw": 1e-3, "uw": 1e-6, "nw": 1e-9, "pw": 1e-12}
ANGLES = ("rad", "deg", "cycles")
_UNITS = ("dbhz", "dbm", "dbw", "dbfs", "dbuv", "dbmv", "db", *WATTS, *ANGLES, "hz")
_SHOWN_UNITS = {"dbhz": "dB-Hz", "dbfs": "dBFS", "dbuv": "dBuV", "dbmv": "dBmV", "dbw": "dBW"}
_SHOWN_UNITS |= {"dbm": "dBm", "db": "dB", "hz": "Hz"} | {u: u[:-1] + "W" for u in WATTS}
_MEANINGS = {
    "cn0": "a C/N0",
    "esn0": "a modem's Es/N0",
    "fade": "a fade",
    "level": "a level",
    "phase": "a phase",
    "elevation": "the elevation",
    "freq": "a frequency",
    "lock": "the lock",
    "locked": "the phase's lock",
    "arc": "the arc",
    "noise": "the noise",
    "unproven": "the tones that are unproven",
}
# A heading that contains one of these words does not describe the received signal.
_UNRELATED_WORDS = words_of(
    "noise floor lock quality status flag alarm error sigma min minimum max ref required target "
    "limit margin offset tx output gain agc lo battery supply consumption cpu temperature"
) | words_of("water sea tank percent volt dbc mm count slope rate duration time date")
# If the heading of an attenuation or loss column contains one of these words, the column is not
# about rain. For example, "RF attenuation" is probably an attenuator's setting.
_NOT_RAIN_WORDS = words_of(
    "input rf if rx attenuator set setting step cable lnb return packet frame sync gas"
)
_LOCK = words_of("lock sync signal beacon pll modem frame fec rx status state flag")
_CELL_UNIT = re.compile(
    r"[<>]?[-+\N{MINUS SIGN}]?[\d.,]+(?:e[-+]?\d+)?(\s*(?:[^\W\d]|[%°])[^\s\d.,]{0,5})", re.I
)
UNCLEAR = "the column's name must say whether it is a level or a fade"


@dataclass(frozen=True)
class Column:
    kind: str
    unit: str = ""
    tone: int = 0  # 0 if the heading names no tone
    rank: int = 0  # Among several suitable columns, the one with the highest rank is used.
    title: str = ""
    heading: str = ""
    suffix: str = ""  # the unit that follows the number in each cell, if any

    @property
    def holds_rain_noise(self) -> bool:
        """Whether the values include the extra noise that rain causes.

        A column headed as an SNR or a fade is taken to include that noise. One headed as a level or
        an attenuation is taken to describe only the carrier.
        """
        if self.kind == "fade":
            return "attenuation" not in words_of(self.title) and "fad" in self.title.lower()
        return bool(words_of(self.title) & {"snr", "ebno"})

    @property
    def meaning(self) -> str:
        tone = f" of tone {self.tone}" if self.tone else ""
        unit = self.unit or ("db" if self.kind in ("level", "fade") else "")
        shown = f" in {_SHOWN_UNITS.get(unit, unit)}" if unit else ""
        return f"{_MEANINGS[self.kind]}{tone}{shown}"


def is_own(table: Table) -> bool:
    """Return whether the table is an epochs.csv that gr-kaisac wrote."""
    return "mcs" in table and "locked_1" in table


def _strength(words: frozenset[str], unit: str) -> tuple[str, int] | None:
    """Return the kind and rank of a signal-strength column, or None for any other column.

    Of several such columns, the one with the highest rank is used.
    """
    in_db = unit in ("db", "")
    if unit in (*ANGLES, "hz"):
        return None
    if in_db and ("esno" in words or {"snr", "modem"} <= words):
        return "esn0", int(words <= {"esno", "db"})
    if unit == "dbhz" or (in_db and "cno" in words):
        return "cn0", 6 if "cno" in words else 5
    if in_db and words & {"fade", "attenuation"}:
        return "fade", 5 if "fade" in words and (unit or len(words) > 1) else 3 if unit else 2
    if words & {"level", "signal"} or (unit and "beacon" in words and "snr" not in words):
        return "level", 4 if unit else 2
    if in_db and words & {"snr", "ebno", "beacon"}:
        return "level", 3 if "snr" in words else 1
    return ("level", 1) if unit in ("dbm", "dbw", "dbfs", "dbuv") else None


def column_of(title: str, asked_for: bool = False) -> Column | None:
    """Return what a heading describes, or None if the column is of no use.

    `asked_for` means that the user chose this column with the setting `level_column`.
    """
    words = words_of(title)
    unit = next((name for name in _UNITS if name in words), "")
    numbers = {word for word in words if word[0].isdigit()}
    tone = int(numbers.pop()) if numbers in ({"1"}, {"2"}) else 0
    if words in ({"arc"}, {"unproven"}):
        return Column(min(words))
    if words & {"lock", "sync"} and words - {str(tone)} <= _LOCK:
        return Column("locked" if tone else "lock", tone=tone)
    if words & ({"percent", "v"} if asked_for else _UNRELATED_WORDS):
        return None
    if words == {"freq", "hz", str(tone)}:
        return Column("freq", unit, tone)
    if "phase" in words:
        tone_by_letter = (1 if "a" in words else 0) + (2 if "b" in words else 0)
        return Column("phase", unit if unit in ANGLES else "", tone or tone_by_letter)
    if "elevation" in words or ("el" in words and unit):
        rank = -len(words - {"satellite", "sat", "angle"})
        known = unit in ANGLES[:2] or not (unit or words & {"m", "ft", "km", "sun", "solar"})
        return Column("elevation", unit or "deg", rank=rank) if known else None
    default_kind = "level" if asked_for and unit in ("db", "") else ""
    kind, rank = _strength(words, unit) or (default_kind, 0)
    # A column that is headed only `rain` may come from a rain gauge.
    gauge = not unit and "attenuation" not in words and not re.search("fad", title, re.I)
    if kind == "fade" and not asked_for and (words & _NOT_RAIN_WORDS or gauge):
        return None
    return Column(kind, unit, tone if kind == "cn0" else 0, rank) if kind else None


def _candidates(table: Table, first: Rows, wanted: str) -> list[Column]:
    columns = []
    for index, (title, heading) in enumerate(zip(table.titles, table.headings, strict=True)):
        cells = first.examples(index)
        suffix = match[1] if cells and (match := _CELL_UNIT.fullmatch(cells[0])) else ""
        asked_for = bool(wanted) and column_name(wanted) in (heading, column_name(title))
        column = column_of(f"{title} {suffix}", asked_for)
        if is_own(table) and heading in ("noise_db", "attenuation_db") and not asked_for:
            column = Column("noise", "db") if heading == "noise_db" else None
        if asked_for and not (column and column.kind in ("cn0", "esn0", "fade", "level")):
            raise InputError(f"{table.path}: '{wanted}' is not a level or a fade in dB or watts")
        if not column:
            continue
        is_empty = all(re.fullmatch(r"-?0*[.,]?0*", cell.removesuffix(suffix)) for cell in cells)
        is_flag = not column.unit and not any(re.search(r"[2-9.,]|\d\d", c) for c in cells)
        if is_flag and not is_empty and column.kind == "level" and not asked_for:
            continue
        penalty = 10 if column.kind == "level" and is_empty else 0
        rank = 10 if asked_for else column.rank - penalty
        if is_own(table) and heading == "level_db" and cells:
            # gr-kaisac's own epochs.csv has both a `level_db` and a `fade_db` column. If `level_db`
            # is not empty, it is the original measurement, so prefer it. Only a column that the
            # user chose (rank 10) ranks higher.
            rank = 9
        columns.append(replace(column, title=title, heading=heading, suffix=suffix, rank=rank))
    if wanted and all(column.rank < 10 for column in columns):
        raise InputError(
            f"{table.path}: level_column '{wanted}' is not one of {', '.join(table.titles):.300}"
        )
    return columns


def _best(table: Table, columns: list[Column], first_will_do: bool = False) -> list[Column]:
    """Return the column with the highest rank as a list of one, or [] if `columns` is empty.

    A tie is an error. With `first_will_do`, a tie gives a warning and the first column is used.
    """
    best = [one for one in columns if one.rank == max(other.rank for other in columns)]
    if len(best) > 1:
        names = " and ".join(f"'{column.title}'" for column in best)
        is_level = best[0].kind in ("cn0", "esn0", "fade", "level")
        advice = "choose one with --set level_column=NAME" if is_level else "rename or remove one"
        if not first_will_do:
            raise InputError(f"{table.path}: {names} are equally suitable; {advice}")
        table.notices["several_levels"] = warning(
            "several_levels", subject=table.path.name, names=names, advice=advice
        )
    return best[:1]


def lost_frames_headings(table: Table) -> list[str]:
    counts = re.compile(r"(frames?_?(errors?|errored|lost)|(errored|lost|bad)_?frames)")
    return [heading for heading in table.headings if counts.fullmatch(heading)]


def modem_column(table: Table, first: Rows) -> Column | None:
    """Return the Es/N0 column of a file of modem reports. An SNR or a C/N also counts as one."""
    columns = _candidates(table, first, "")
    ratios = [
        replace(one, kind="esn0", rank=-1)
        for one in columns
        if one.kind == "level" and "snr" in words_of(one.title)
    ]
    return next(iter(_best(table, [c for c in columns if c.kind == "esn0"] + ratios, True)), None)


def choose_columns(table: Table, first: Rows, wanted: str, fade_only: bool) -> dict[str, Column]:
    """Return the columns to read, keyed by the epoch field that each one fills.

    A log may have several lock indicators that belong to no tone. Each gets a key made of "lock"
    and its heading, such as "lock pll_lock".
    """
    columns = _candidates(table, first, wanted)

    def of(kind: str, *tones: int) -> list[Column]:
        return [one for one in columns if one.kind == kind and one.tone in (tones or (0,))]

    modem = _best(table, of("esn0"), fade_only)
    levels = of("cn0", 0, 1) + of("fade") + of("level")
    # Prefer a signal-to-noise ratio to a power reading, which may be a tuner's total input power
    # and so mostly noise. The kind "level" covers both. Among its columns, `holds_rain_noise` is
    # true only for those headed SNR or Eb/N0.
    ratios = [
        one for one in levels if one.kind == "level" and one.holds_rain_noise and one.rank > 0
    ]
    if modem and not is_own(table):
        levels = [one for one in levels if one.rank > 4 or "beacon" in words_of(one.title)]
    elif ratios:
        levels = [
            one
            for one in levels
            if one in ratios
            or one.kind != "level"
            or one.rank > 4
            or "beacon" in words_of(one.title)
        ]
    if modem and modem[0].rank == 10 and fade_only:
        levels = []
    levels = _best(table, levels or of("cn0", 2), fade_only)
    has_cn0 = bool(levels) and levels[0].kind == "cn0"
    chosen = {"cn0_1_dbhz" if has_cn0 else "level_db": levels, "esn0_db": modem}
    chosen |= {f"lock {one.heading}": [one] for one in of("lock")}
    if not fade_only:
        chosen |= {"elevation_deg": _best(table, of("elevation")), "arc": of("arc")}
        chosen |= {"unproven": of("unproven"), "noise_db": of("noise")}
        phases = [one for one in of("phase", 0, 1, 2) if one.unit]
        if of("phase", 2) and (unitless := [one for one in of("phase", 1, 2) if not one.unit]):
            raise InputError(
                f"{table.path}: '{unitless[0].title}' needs a unit: rad, deg or cycles"
            )
        if len(phases) > 1 and not any(one.tone for one in phases):
            raise InputError(
                f"{table.path}: its phases need the numbers 1 and 2, as in phase_1_rad"
            )
        chosen["phase_1_rad"] = (
            _best(table, [p for p in phases if p.tone == 1])
            or [p for p in phases if not p.tone][:1]
        )
        chosen["phase_2_rad"] = _best(table, [p for p in phases if p.tone == 2])
        paired = (has_cn0 and levels[0].tone == 1 and levels[0].rank < 10) or chosen["phase_2_rad"]
        chosen["cn0_2_dbhz"] = _best(table, of("cn0", 2)) if paired else []
        if levels == chosen["cn0_2_dbhz"]:
            chosen["cn0_1_dbhz"] = []
        for tone in (1, 2):
            chosen[f"freq_{tone}_hz"], chosen[f"locked_{tone}"] = (
                of("freq", tone),
                of("locked", tone),
            )
    return {name: some[0] for name, some in chosen.items() if some}
