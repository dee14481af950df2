# SPDX-License-Identifier: GPL-3.0-or-later
"""The page that a station's warnings link to. It needs no internet."""

import html
import re

from ..warnings import GROUPS


def _cell(text: str) -> str:
    return "<td>" + re.sub("`(.*?)`", r"<code>\1</code>", html.escape(text)) + "</td>"


def troubleshooting_page() -> str:
    tables = "".join(
        f"<h2>{title}</h2><table><tr><th>Warning</th><th>What it means</th><th>What to do</th></tr>"
        + "".join(
            f'<tr id="{one.code}">'
            + "".join(map(_cell, (f"`{one.code}`", one.meaning, one.advice)))
            + "</tr>"
            for one in entries
        )
        + "</table>"
        for title, entries in GROUPS.items()
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Troubleshooting</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,"><link rel="stylesheet" href="page.css">'
        f'<h1>Troubleshooting</h1><div class="advice">{tables}</div></html>'
    )
