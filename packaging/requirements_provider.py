# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives the wheel its requirements, with NumPy held to the one that GNU Radio uses.

Left alone, pip may bring NumPy 2 beside a GNU Radio built on NumPy 1, which then fails to import.
"""

import os
import shutil
import subprocess
import sys
from typing import Any

_ASK = "import gnuradio.gr, numpy; print(numpy.__version__)"


def _gnuradio_numpy() -> str | None:
    # pip hides the system's packages from a build through these two variables.
    hidden = ("PYTHONPATH", "PYTHONNOUSERSITE")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    for python in (sys.executable, "/usr/bin/python3"):
        if shutil.which(python):
            answer = subprocess.run(
                [python, "-c", _ASK], env=environment, capture_output=True, text=True, check=False
            )
            if answer.returncode == 0:
                return answer.stdout.strip()
    return None


def dynamic_metadata(field: str, settings: dict[str, Any]) -> list[str]:
    """Return the listed requirements, and NumPy."""
    version = _gnuradio_numpy()
    numpy = "numpy=={}.{}.*".format(*version.split(".")) if version else "numpy"
    return [numpy, *settings["others"]]
