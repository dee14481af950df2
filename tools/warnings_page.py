# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the tables of docs/reference/warnings.md. `./dev format` runs it."""

from pathlib import Path

from gnuradio.kaisac.warnings import GROUPS

PAGE = Path(__file__).resolve().parents[1] / "docs/reference/warnings.md"
TITLE = "\n## Warnings\n"


def generated() -> dict[Path, str]:
    tables = (
        f"\n### {title}\n\n| Warning | What it means | What to do |\n|---|---|---|\n"
        + "".join(
            f'| <a id="{one.code}"></a>`{one.code}` | {one.meaning} | {one.advice} |\n'
            for one in entries
        )
        for title, entries in GROUPS.items()
    )
    return {PAGE: "".join([PAGE.read_text().split(TITLE)[0], TITLE, *tables])}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
