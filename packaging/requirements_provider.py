# SPDX-License-Identifier: GPL-3.0-or-later
"""Provides the wheel's requirements, with NumPy pinned to the version that GNU Radio uses.

Without the pin, pip may install NumPy 2 beside a GNU Radio that was built with NumPy 1. GNU Radio
then fails to import.
"""

import os
import shutil
import subprocess
import sys
from typing import Any

_ASK = "import gnuradio.gr, numpy; print(numpy.__version__)"


def _gnuradio_numpy() -> str | None:
    # pip uses these two variables to hide the system's packages from a build.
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
    """Return the requirements from pyproject.toml, plus NumPy."""
    version = _gnuradio_numpy()
    numpy = "numpy=={}.{}.*".format(*version.split(".")) if version else "numpy"
    return [numpy, *settings["others"]]
