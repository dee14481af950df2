# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines a table of results, which is both shown on a results page and written as a CSV file."""

import math
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class ResultTable:
    title: str
    text: str
    rows: list[Row]

    def where(self, **wanted: Any) -> list[Row]:
        return [row for row in self.rows if all(row[key] == value for key, value in wanted.items())]

    def one(self, **wanted: Any) -> Row:
        (row,) = self.where(**wanted)
        return row

    def cells(self) -> list[list[str]]:
        def cell(value: Any) -> str:
            if not isinstance(value, float):
                return str(value)
            return "" if math.isnan(value) else f"{value:.4g}"

        return [[cell(value) for value in row.values()] for row in self.rows]
