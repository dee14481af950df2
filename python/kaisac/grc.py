# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as the programs that GNU Radio Companion generates make them.

`kaisac.grc.receiver(...)` returns `kaisac.receiver(...)`. It also makes bad input print one line
in place of a traceback, and keeps a slider's impossible value from aborting a Qt program.
"""

import importlib
import re
import sys
from collections.abc import Callable
from typing import Any

from .kaisac_python import blank_epoch
from .problems import InputError

_EPOCH_BYTES = len(blank_epoch)
_MISMATCH = re.compile(r"itemsize mismatch: (\S+) using (\d+), (\S+) using (\d+)")


def _brief(error: BaseException) -> str:
    """Return one line for an error that is the user's, and nothing for any other."""
    if isinstance(error, InputError):
        return str(error)
    if str(error) == "can't open file":
        return "a File Source cannot open its file, which the log above names"
    # An epochs port takes any type in GRC, so GRC cannot check the size of its items.
    if found := _MISMATCH.search(str(error)):
        ends = {int(found[2]): found[1], int(found[4]): found[3]}
        if ours := ends.pop(_EPOCH_BYTES, None):
            [(size, theirs)] = ends.items()
            return (
                f"{ours} carries epochs of {_EPOCH_BYTES} bytes, but {theirs} has an item size of "
                f"{size}. Give that block the type Byte and a vector length of {_EPOCH_BYTES}, or "
                "use Epoch Fields to get floats."
            )
    return ""


class _BriefHook:
    def __init__(self, ordinary: Callable[..., Any]) -> None:
        self._ordinary = ordinary

    def __call__(self, kind: type[BaseException], error: BaseException, traceback: Any) -> None:
        if line := _brief(error):
            print(f"Error: {line}", file=sys.stderr)
        else:
            self._ordinary(kind, error, traceback)


def __getattr__(name: str) -> Callable[..., Any]:
    package = importlib.import_module(__package__)
    if name not in package.__all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    # It has no docstring, which GRC would print under the block's own documentation.
    def make(*arguments: Any, **keywords: Any) -> Any:
        if not isinstance(sys.excepthook, _BriefHook):
            sys.excepthook = _BriefHook(sys.excepthook)
        return getattr(package, name)(*arguments, **keywords)

    return make
