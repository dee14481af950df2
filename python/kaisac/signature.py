# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the signature, help text and setters of a block that takes its settings as keywords."""

import inspect
import os
import textwrap
from collections.abc import Callable, Collection
from typing import Any, Literal, TypeVar

from .settings import ABOUT, OPEN, default_text
from .values import Choice, ChoiceOrCode, Flag, Kind, Number, Numbers

Block = TypeVar("Block", bound=type)


def _annotation(kind: Kind) -> Any:
    if isinstance(kind, Number):
        return int if kind.whole else float
    if isinstance(kind, Numbers):
        return float | Collection[float]
    if isinstance(kind, ChoiceOrCode):
        return Literal[kind.options] | Callable[..., Any]
    if isinstance(kind, Choice):
        return Literal[kind.options]
    if isinstance(kind, Flag):
        return bool
    return str | os.PathLike[str] if kind.path else str


def _parameter(name: str, inherited: bool = False) -> inspect.Parameter:
    # The signature shows a default of None for:
    # - a setting that may come from an upstream block;
    # - a setting in `OPEN`, whose default is decided later;
    # - the sample rate, whose default applies only to simulations.
    default = None if inherited or name in OPEN or name == "sample_rate_hz" else ABOUT[name].default
    annotation = _annotation(ABOUT[name].kind) | None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _help(name: str) -> str:
    text = f"{name}: {ABOUT[name].label}. {ABOUT[name].meaning}"
    if name in OPEN:
        text += f" None gives {default_text(name)}."
    return textwrap.fill(text, 92, initial_indent="    ", subsequent_indent="        ")


def _setter(name: str) -> Any:
    value = inspect.Parameter(
        name, inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=_parameter(name).annotation
    )
    itself = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    signature = inspect.Signature([itself, value], return_annotation=None)

    def setter(self: Any, *arguments: Any, **keywords: Any) -> None:
        self._change(**{name: signature.bind(self, *arguments, **keywords).arguments[name]})

    setter.__name__, setter.__doc__ = f"set_{name}", f"Change {name} while the flowgraph runs."
    setter.__signature__ = signature  # type: ignore[attr-defined]
    return setter


def takes_settings(block: Block) -> Block:
    """Add the settings named in the block's `SETTINGS` to its signature and its docstring.

    Each setting named in the block's `LIVE` also gets a `set_NAME` method, which changes it while
    the flowgraph runs.

    `./dev format` writes the same signatures into __init__.pyi, for mypy and editors.
    """
    described: Any = block
    for name in getattr(block, "LIVE", ()):
        setattr(block, f"set_{name}", _setter(name))
    written = inspect.signature(described.__init__)
    own = [one for one in written.parameters.values() if one.kind != one.VAR_KEYWORD]
    # These settings come from an upstream block, unless the user gives them.
    inherited = getattr(block, "INHERITED", ())
    parameters = [*own, *(_parameter(name, name in inherited) for name in described.SETTINGS)]
    described.__init__.__signature__ = written.replace(parameters=parameters)
    described.__signature__ = written.replace(parameters=parameters[1:])
    arguments = "\n".join(map(_help, described.SETTINGS))
    described.__doc__ = f"{inspect.getdoc(block)}\n\nArgs:\n{arguments}"
    return block
