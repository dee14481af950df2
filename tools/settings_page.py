# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the tables of docs/reference/settings.md. `./dev format` runs it."""

import re
from pathlib import Path

from gnuradio.kaisac.settings import ABOUT, FIRST, SECTIONS, default_text, section
from gnuradio.kaisac.values import Choice, Number, Numbers

PAGE = Path(__file__).resolve().parents[1] / "docs/reference/settings.md"
FIRST_TITLE = "\n## What a station needs"


def _allowed(name: str) -> str:
    kind = ABOUT[name].kind
    kind = kind.item if isinstance(kind, Numbers) else kind
    if isinstance(kind, Number):
        return re.sub(r"e\+?(-?)0?", r"e\1", f"{kind.low:g} to {kind.high:g}")
    return ", ".join(kind.options) if isinstance(kind, Choice) else ""


def _table(title: str, names: tuple[str, ...]) -> str:
    return f"{title}\n\n| Setting | Default | Allowed | Meaning |\n|---|---|---|---|\n" + "".join(
        f"| `{name}` | {default_text(name)} | {_allowed(name)} | "
        f"{ABOUT[name].label}. {ABOUT[name].meaning} |\n"
        for name in names
    )


def generated() -> dict[Path, str]:
    tables = (_table(f"\n## [{name}]", section(name)) for name in SECTIONS)
    return {
        PAGE: "".join([PAGE.read_text().split("\n## ")[0], _table(FIRST_TITLE, FIRST), *tables])
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
