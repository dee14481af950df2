# SPDX-License-Identifier: GPL-3.0-or-later
"""Presents columns in memory, such as those of a DataFrame, as a `Table`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError
from .table import Rows, Skip, Table, refuse

_BATCH_ROWS = 1 << 14


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float):
        return "" if value != value else f"{value:.0f}" if value.is_integer() else repr(value)
    return "" if value is None or (text := str(value)) in ("NaT", "<NA>") else text


class _Texts(Sequence[str]):
    """A column's cells as text. They are converted on demand, since few are ever needed."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        return _text(self._values.item(index))


def _array(title: str, column: Any) -> np.ndarray:
    # Without an explicit dtype, pandas returns time-zone-aware times as objects, which are slow to
    # convert.
    is_zoned = getattr(getattr(column, "dtype", None), "tz", None) is not None
    try:
        values = np.asarray(column, "datetime64[us]" if is_zoned else None)
    except ValueError:
        values = np.empty((0, 0))
    if values.ndim != 1 or values.dtype.kind in "cV":
        raise InputError(f"the column '{title}' must be a flat sequence of numbers, times or text")
    if np.ma.is_masked(column) and values.dtype.kind in "fiub":
        return np.where(np.ma.getmaskarray(column), np.nan, values)
    return values


def _numbers(values: np.ndarray) -> np.ndarray | None:
    """Return the values as floats, with times in seconds. Text gives None."""
    if values.dtype.kind in "mM":
        micros = values.astype(f"{values.dtype.kind}8[us]")
        return np.where(np.isnat(micros), np.nan, micros.astype("int64") / 1e6)
    return values.astype(float) if values.dtype.kind in "fiub" else None


class ColumnTable(Table):
    """A table in memory. Error messages name it `columns`, and call its first row line 1."""

    def __init__(self, columns: Mapping[Any, Any]) -> None:
        self.path, self.notices = Path("columns"), {}
        self.mark, self.day_first, self.is_file = ".", None, False
        self._arrays = [_array(str(title), columns[title]) for title in columns]
        if len(lengths := set(map(len, self._arrays))) != 1:
            sizes = (f"'{t}' has {len(a)}" for t, a in zip(columns, self._arrays, strict=True))
            cause = ", ".join(sizes) or "there are none"
            raise InputError(f"the columns must all have the same length, but {cause:.300}")
        self._length = lengths.pop()
        self._take_header([str(title) for title in columns], ",", 0, "")

    def batches(self, skip: Skip = refuse) -> Iterator[Rows]:
        for first in range(0, self._length, _BATCH_ROWS):
            parts = [values[first : first + _BATCH_ROWS] for values in self._arrays]
            plain = {k: one for k, one in enumerate(map(_numbers, parts)) if one is not None}
            cells: list[Sequence[str]] = [_Texts(plain.get(k, one)) for k, one in enumerate(parts)]
            yield Rows(self, cells.copy, first + 1 + np.arange(len(parts[0])), plain, skip)
