# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that the module works in the build tree, before it is installed. ctest runs this script.

The script runs an example with a flare, and checks that the MCS steps down.

usage: check_build.py PYTHON_FOLDER EXTENSION_FOLDER
"""

import contextlib
import importlib.util
import io
import runpy
import sys
from pathlib import Path

import gnuradio

package = Path(sys.argv[1]) / "kaisac"
spec = importlib.util.spec_from_file_location(
    "gnuradio.kaisac",
    package / "__init__.py",
    submodule_search_locations=[str(package), sys.argv[2]],
)
gnuradio.kaisac = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
sys.dont_write_bytecode = True
spec.loader.exec_module(gnuradio.kaisac)

with contextlib.redirect_stdout(io.StringIO()) as printed:
    runpy.run_path(str(package.parents[1] / "examples" / "flare_in_python.py"))
time_s, _, mcs, reason = printed.getvalue().splitlines()[-1].split()
assert (mcs, reason) == ("MCS-3", "step_down"), printed.getvalue()
assert 400 < float(time_s) < 440, printed.getvalue()
