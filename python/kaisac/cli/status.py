# SPDX-License-Identifier: GPL-3.0-or-later
"""A live station's status in the terminal."""

import sys
import time
from typing import Any

from tqdm import tqdm

from ..problems import Notice
from ..status.words import alarm_words
from ..text.decoding import printable
from .run import warning_text

_LOGGED_EVERY_S = 60.0


def _lines(status: dict[str, Any], tones: int) -> list[str]:
    def shown(label: str, name: str, form: str) -> list[str]:
        return [] if status[name] is None else [f"{label} {form.format(status[name])}"]

    head = [
        (status["time_utc"] or "")[:19],
        status["state"],
        f"gaps {status['gaps']}",
        *status["warnings"],
    ]

    def tone(k: int) -> str:
        if status[f"cn0_{k}_dbhz"] is None:
            return "".join(shown("Level", "level_db", "{:.1f} dB")) or f"Tone {k}: searching"
        words = [
            f"Tone {k}: {status[f'cn0_{k}_dbhz']:.1f} dB-Hz",
            *shown("at", f"freq_{k}_hz", "{:+.1f} Hz"),
        ]
        return " ".join(words) + ("" if status[f"locked_{k}"] else ", no phase")

    levels = [tone(k) for k in range(1, tones + 1)]
    if status["satellites"] is not None:
        levels = [f"{status['satellites']} satellites"]
    sensing = [
        *shown("dVTEC", "dvtec_tecu", "{:+.2f} TECU"),
        *shown("detector", "z_norm", "{:+.1f}"),
        alarm_words(status),
        *shown("fade", "fade_db", "{:.1f} dB"),
        *(shown("elevation", "elevation_deg", "{:.0f}") if status["next_pass"] else []),
        *shown("pass", "next_pass", "{0[rise_utc]:.19} to {0[set_utc]:.19}"),
    ]
    link = [
        f"Link {status['link_state']}"
        + (f" ({status['link_reason']})" if status["link_reason"] else ""),
        *shown("Es/N0", "link_esn0_db", "{:.1f} dB"),
        *shown("Command", "mcs", "{}"),
        *shown("transmitter", "transmitter_state", "{}"),
        *shown("risk", "command_risk", "{:.2f}"),
        *shown("uplink", "uplink_db", "{:+.1f} dB"),
        *shown("pilots", "pilot_fraction", "{:.0%}"),
    ]
    return [printable("   ".join(filter(None, parts))) for parts in (head, levels, sensing, link)]


class StatusDisplay:
    """Shows the status as lines that are redrawn in place.

    If the output is not a terminal, the status is printed once a minute, and whenever the state,
    the MCS or the alarm changes.
    """

    def __init__(self, tones: int, page_url: str) -> None:
        self._tones, self._due_s = tones, 0.0
        self._help = f"{page_url}troubleshooting.html" if page_url else "docs/reference/warnings.md"
        self._logged: tuple[Any, ...] = ()
        self._rows = [
            tqdm(bar_format="{desc}", position=k, leave=False, file=sys.stdout, dynamic_ncols=True)
            for k in range(5 if sys.stdout.isatty() else 0)
        ]

    def show(self, status: dict[str, Any], meter: str) -> None:
        lines = _lines(status, self._tones)
        gist = tuple(status[key] for key in ("state", "link_state", "mcs", "alarm"))
        for row, line in zip(self._rows, [*lines, meter], strict=False):
            row.set_description_str(line)
        if not self._rows and (gist != self._logged or time.monotonic() > self._due_s):
            self._logged, self._due_s = gist, time.monotonic() + _LOGGED_EVERY_S
            self.say(" | ".join(filter(None, lines)))

    def warn(self, notices: list[Notice]) -> None:
        for notice in notices:
            message = f"{notice.message} See {self._help}#{notice.code}"
            self.say(warning_text(notice.code, message), warning=True)

    def say(self, text: str, warning: bool = False) -> None:
        stream = sys.stderr if warning else sys.stdout
        try:
            tqdm.write(printable(text), stream)
            stream.flush()
        except OSError:
            pass  # A full disk or a closed pipe must not stop the station from sending commands.

    def close(self) -> None:
        for row in reversed(self._rows):
            row.close()
