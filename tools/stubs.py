# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the type stubs of the public API and of the C++ module.

`./dev format` runs this script.
"""

import inspect
import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from gnuradio import kaisac

PACKAGE = Path(__file__).resolve().parents[1] / "python" / "kaisac"
NOTE = "# Written by tools/stubs.py: change the code, then run ./dev format.\n"
IMPORTS = """from collections.abc import Callable, Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from .api.comparing import Comparison as Comparison
from .api.comparing import compare as compare
from .api.running import Result as Result
from .api.running import run as run
from .api.simulation import Simulation as Simulation
from .api.simulation import simulate as simulate
from .control.own_policy import PolicyInput as PolicyInput
from .epochs import EPOCH as EPOCH
from .epochs import blank_epochs as blank_epochs
from .problems import InputError as InputError
from .version import __version__ as __version__

# GNU Radio's own classes have no types.
class _Block:
    def __getattr__(self, name: str) -> Any: ...
"""
_PUBLIC_METHODS = ("set_", "start_flare", "qwidget")


def _type_text(annotation: object) -> str:
    """Return an annotation as text that is the same for every Python version."""
    text = re.sub(
        r"\b(typing|collections\.abc|os|pathlib(\._local)?)\.",
        "",
        inspect.formatannotation(annotation),
    )
    if found := re.fullmatch(r"Union\[(Literal\[.*?\]), (Callable\[.*\]), NoneType\]", text):
        return f"{found[1]} | {found[2]} | None"
    return re.sub(r"Optional\[(.*)\]", r"\1 | None", text)


def _method(block: type, name: str) -> str:
    signature = inspect.signature(getattr(block, name))
    parameters = list(signature.parameters.values())[1:]
    words = ["self"]
    for one in parameters:
        if one.kind == one.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = "" if one.default is one.empty else f" = {one.default!r}".replace("nan", "...")
        words.append(f"{one.name}: {_type_text(one.annotation)}{default}")
    listed = "".join(f"        {word},\n" for word in words)
    listed = f"\n{listed}    " if len(words) > 2 else ", ".join(words)
    return f"    def {name}({listed}) -> {_type_text(signature.return_annotation)}: ...\n"


def _block(name: str) -> str:
    block = getattr(kaisac, name)
    methods = ["__init__", *(one for one in vars(block) if one.startswith(_PUBLIC_METHODS))]
    if hasattr(block, "failure"):
        methods.append("failure")
    about = textwrap.indent(f'"""{inspect.getdoc(block)}\n"""', "    ")
    return f"\nclass {name}(_Block):\n{about}\n\n" + "".join(_method(block, one) for one in methods)


def _advisor() -> str:
    advisor = kaisac.LinkAdvisor
    about = textwrap.indent(f'"""{inspect.getdoc(advisor)}\n"""', "    ")
    methods = "".join(_method(advisor, name) for name in ("__init__", "report", "step"))
    warnings = "    @property\n    def warnings(self) -> list[str]: ...\n"
    return f"\nclass LinkAdvisor:\n{about}\n\n{methods}{warnings}"


def generated() -> dict[Path, str]:
    blocks = [
        name for name in kaisac.__all__ if name.islower() and inspect.isclass(getattr(kaisac, name))
    ]
    listed = "".join(f"    {name!r},\n" for name in kaisac.__all__)
    text = f"{NOTE}{IMPORTS}\n__all__ = [\n{listed}]\n" + "".join(map(_block, blocks))
    return {PACKAGE / "__init__.pyi": text + _advisor()}


def native_stub() -> str:
    """Return the stub of the C++ module.

    stubgen derives it from pybind11's docstrings, so the text depends on the version of pybind11.
    """
    with tempfile.TemporaryDirectory() as folder:
        stubgen = Path(sys.executable).with_name("stubgen")
        module = kaisac.kaisac_python.__name__
        subprocess.run([stubgen, "-q", "-m", module, "-o", folder], check=True, capture_output=True)
        text = next(Path(folder).rglob("kaisac_python.pyi")).read_text()
    # stubgen cannot parse the type names that pybind11 gives to a std::array.
    text = text.replace("list[None]", "list[Any]").replace("[2]]", "]")
    text = text.replace("*args, **kwargs", "*args: Any, **kwargs: Any")
    # A C++ vector parameter accepts any sequence or NumPy array, and a string parameter also
    # accepts bytes.
    text = re.sub(r"(?<=\w): str\b(?=[,)])", ": str | bytes", text)
    text = re.sub(r"(?<=\w): list\[(float|list\[float\])[^,)]*", ": ArrayLike", text)
    return f"{NOTE}from numpy.typing import ArrayLike\nfrom typing import Any\n{text}"


if __name__ == "__main__":
    for path, text in (generated() | {PACKAGE / "kaisac_python.pyi": native_stub()}).items():
        path.write_text(text)
