# SPDX-License-Identifier: GPL-3.0-or-later
"""How bad input is refused, and how doubtful input is reported."""

import importlib
import sys
import sysconfig
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np


class InputError(ValueError):
    """A file or setting cannot be used. The message names it and gives the cause."""


@dataclass(frozen=True)
class Notice:
    """A warning that holds: a stable code for scripts and a message for people."""

    code: str
    message: str
    # The spans in which it held; None if it is about the input or the settings as a whole.
    held: list[dict[str, Any]] | None = field(default=None, compare=False)
    # Tells apart the warnings of one code that can hold together, whatever their figures are.
    identity: Hashable = field(default=None, compare=False)

    def fields(self) -> dict[str, Any]:
        return {"code": self.code, "message": self.message, "held": self.held}


def _pip_is_refused() -> bool:
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")  # PEP 668
    return sys.prefix == sys.base_prefix and marker.exists()


def optional_module(name: str, purpose: str, distribution: str = "") -> Any:
    """Import a library that not every install has, or say how to get it."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        package = distribution or name.partition(".")[0]
        if _pip_is_refused():
            raise InputError(
                f"{purpose} needs {package}; install your system's package of it, or see "
                "'What Debian lacks' in how-to/install.md"
            ) from None
        # Unpinned, pip could replace the NumPy that GNU Radio was built with.
        command = f"{sys.executable} -m pip install {package} numpy=={np.__version__}"
        raise InputError(f"{purpose} needs {package}; install it with: {command}") from None
