# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the installation, and starts the kaisac command.

This module is outside the package and needs only the standard library. It can therefore explain how
to fix an installation in which GNU Radio or gr-kaisac cannot be imported.
"""

import atexit
import contextlib
import gc
import importlib
import importlib.machinery
import importlib.metadata
import importlib.util
import io
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

_LIBRARIES = {name: name for name in ("click", "jinja2", "matplotlib", "scipy", "sgp4", "tqdm")}
_LIBRARIES |= {"prometheus_client": "prometheus-client", "zmq": "pyzmq"}
_LIBRARIES |= {"tomli": "tomli"} if sys.version_info < (3, 11) else {}


@dataclass(frozen=True)
class Check:
    subject: str
    finding: str
    fix: str = ""  # empty if the check passed

    def __str__(self) -> str:
        line = f"{'FAULT' if self.fix else 'ok':5}  {self.subject}: {self.finding}"
        return line + (f"\n       Fix: {self.fix}" if self.fix else "")


def _import_error(name: str) -> str:
    try:
        # Hide the long notice that NumPy prints if a module was built for another NumPy version.
        with contextlib.redirect_stderr(io.StringIO()):
            importlib.import_module(name)
    except Exception as error:
        return " ".join(str(error).split())[:200] or repr(error)
    return ""


def _find(pattern: str) -> Path | None:
    folders = getattr(sys.modules.get("gnuradio"), "__path__", [])
    return next((path for folder in folders for path in Path(folder).glob(pattern)), None)


def _python(runtime: Path | None) -> Check:
    if runtime and runtime.name[len("gr_python") :] in importlib.machinery.EXTENSION_SUFFIXES:
        return Check("Python", f"{sys.executable} has GNU Radio")
    fix = "install GNU Radio 3.10 with its headers, for example: apt install gnuradio gnuradio-dev"
    for python in (Path(folder, "python3") for folder in [*os.get_exec_path(), "/usr/bin"]):
        trial = [str(python), "-I", "-c", "import gnuradio.gr"]
        if os.access(python, os.X_OK) and not subprocess.run(trial, capture_output=True).returncode:
            fix = f"install gr-kaisac into a venv made by: {python} -m venv --system-site-packages"
            break
    return Check("Python", f"{sys.executable} is not the Python that GNU Radio was built for", fix)


def _numpy(runtime: Path) -> Check:
    error = _import_error("gnuradio.gr") or _import_error("numpy")
    if not error:
        return Check("NumPy", f"{sys.modules['numpy'].__version__} works with GNU Radio")
    beside = importlib.metadata.distributions(name="numpy", path=[str(runtime.parents[2])])
    wanted = next((f"numpy=={one.version}" for one in beside), "'numpy<2'")
    fix = (
        f"install the NumPy that GNU Radio was built with: {sys.executable} -m pip install {wanted}"
    )
    return Check("NumPy", f"GNU Radio cannot be imported: {error}", fix)


def pybind11_abi(extension: Path) -> str:
    """Return an extension's pybind11 ABI tag. Extensions share classes only if their tags match."""
    match = re.search(rb"__pybind11_internals_(\w+?)__", extension.read_bytes())
    return match[1].decode() if match else "unknown"


def _pybind11(runtime: Path) -> Check:
    rebuild = "rebuild gr-kaisac with the system's pybind11 (pybind11-dev), not with one from pip"
    ours = _find("kaisac/kaisac_python*.so")
    if ours and pybind11_abi(ours) != pybind11_abi(runtime):
        finding = f"gr-kaisac has {pybind11_abi(ours)}, and GNU Radio {pybind11_abi(runtime)}"
        return Check("pybind11", finding, rebuild)
    if error := _import_error("gnuradio.kaisac"):
        return Check("gr-kaisac", f"it cannot be imported: {error}", rebuild)
    return Check("pybind11", f"{pybind11_abi(runtime)}, as in GNU Radio")


def _libraries(_: Path) -> Check:
    """Check for the required Python libraries, which a CMake installation does not provide."""
    missing = [name for module, name in _LIBRARIES.items() if not importlib.util.find_spec(module)]
    if not missing:
        return Check("Libraries", "all required libraries are installed")
    command = (
        f"{sys.executable} -m pip install {' '.join(missing)} "
        f"numpy=={sys.modules['numpy'].__version__}"
    )
    return Check(
        "Libraries",
        f"{', '.join(missing)} missing",
        f"{command}, or install your system's packages",
    )


def install_checks() -> list[Check]:
    """Run the installation checks in order, stop at the first failure, and return the results."""
    _import_error("gnuradio")
    runtime = _find("gr/gr_python*.so")
    checks = [_python(runtime)]
    for check in (_numpy, _libraries, _pybind11):
        if runtime and not checks[-1].fix:
            checks.append(check(runtime))
    return checks


def _explain(error: str) -> None:
    checks = install_checks()
    sys.exit("\n".join(map(str, checks)) if checks[-1].fix else f"Error: {error}")


def main() -> None:
    # The matrices are small, and idle BLAS threads would waste CPU time by busy-waiting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Skip the garbage collection at exit. The operating system frees the memory faster.
    atexit.register(gc.freeze)
    if error := _import_error("gnuradio.kaisac.cli.main"):
        _explain(error)
    try:
        sys.modules["gnuradio.kaisac.cli.main"].main()
    except ModuleNotFoundError as missing:
        _explain(str(missing))


if __name__ == "__main__":
    main()
