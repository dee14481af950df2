# SPDX-License-Identifier: GPL-3.0-or-later
"""Captures the drivers' log output while a radio is set up.

Many drivers report a refused setting only in their log.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from gnuradio import gr

from ..problems import Notice
from ..warnings import warning

_COMPLAINT = re.compile(r"\b(error|critical|fatal|warning|failed|not locked)\b", re.I)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_MOST_LINES = 5


@contextmanager
def driver_log(notices: list[Notice]) -> Iterator[None]:
    """Capture the drivers' output, and add a warning to `notices` if it mentions a problem.

    Each driver has its own logger, so the output is captured by redirecting the file descriptors of
    stdout and stderr. Both are restored on exit, so later messages reach the terminal as usual.
    """
    level = gr.logging().default_level()
    gr.logging().set_default_level(gr.log_levels.warn)
    sys.stdout.flush()
    saved = {number: os.dup(number) for number in (1, 2)}
    with tempfile.TemporaryFile() as file:
        for number in saved:
            os.dup2(file.fileno(), number)
        try:
            yield
        finally:
            for number, copy in saved.items():
                os.dup2(copy, number)
                os.close(copy)
            gr.logging().set_default_level(level)
            file.seek(0)
            lines = _COLOUR.sub("", file.read().decode(errors="replace")).splitlines()
            if said := list(dict.fromkeys(filter(_COMPLAINT.search, map(str.strip, lines)))):
                text = " / ".join(line[:200] for line in said[:_MOST_LINES])
                notices.append(warning("driver_message", text=text))
