# SPDX-License-Identifier: GPL-3.0-or-later
"""How bad input is refused, and how doubtful input is reported."""

from dataclasses import dataclass


class InputError(ValueError):
    """A file or setting cannot be used. The message names it and gives the cause."""


@dataclass(frozen=True)
class Notice:
    """A warning for `summary.json`: a stable code for scripts and a message for people."""

    code: str
    message: str
