# SPDX-License-Identifier: GPL-3.0-or-later
"""The error for unusable input, and the warning for questionable input."""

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
    """One occurrence of a warning, with a stable code for scripts and a message for people."""

    code: str
    message: str
    # The time spans in which the warning applied, or None for a warning about the settings or the
    # input as a whole.
    held: list[dict[str, Any]] | None = field(default=None, compare=False)
    # Distinguishes simultaneous warnings with the same code, such as one for each tone. The message
    # text cannot serve as this key, because the figures in it change over time.
    identity: Hashable = field(default=None, compare=False)

    def fields(self) -> dict[str, Any]:
        return {"code": self.code, "message": self.message, "held": self.held}


def _pip_is_refused() -> bool:
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")  # PEP 668
    return sys.prefix == sys.base_prefix and marker.exists()


def optional_module(name: str, purpose: str, distribution: str = "") -> Any:
    """Import an optional library. If it is missing, raise an error that says how to install it."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        package = distribution or name.partition(".")[0]
        if _pip_is_refused():
            raise InputError(
                f"{purpose} needs {package}; install your system's package of it, or see "
                "'Add libraries that Debian lacks' in how-to/install.md"
            ) from None
        # NumPy is pinned, because pip could otherwise replace the version that GNU Radio was built
        # with.
        command = f"{sys.executable} -m pip install {package} numpy=={np.__version__}"
        raise InputError(f"{purpose} needs {package}; install it with: {command}") from None
