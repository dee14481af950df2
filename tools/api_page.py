# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes docs/reference/python-api.md from the docstrings. `./dev format` runs it."""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from gnuradio import kaisac

PAGE = Path(__file__).resolve().parents[1] / "docs/reference/python-api.md"
INTRODUCTION = """# Python API

This page is generated from the docstrings of the public names in `gnuradio.kaisac`. An argument
that is not explained here is a [setting](settings.md) of the same name. The page on
[blocks](blocks.md) describes the ports, and the fields of the record `kaisac.EPOCH`.
"""


def _call(name: str, member: Any) -> str:
    """Return how to call a function or a class, with the defaults but without the types."""
    parameters = inspect.signature(member).parameters.values()
    bare = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(bare)}")


def _code(text: str) -> str:
    return f"```python\n{text}\n```"


def _paragraphs(member: Any) -> Iterator[str]:
    text = inspect.cleandoc(member.__doc__ or "").split("\n\nArgs:")[0]
    for paragraph in filter(None, text.split("\n\n")):
        is_code = paragraph.startswith((">>>", "    "))
        yield _code(textwrap.dedent(paragraph)) if is_code else paragraph


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        is_value = isinstance(member, property | cached_property)
        # Every setter of a block has the same text, so they share one line.
        if name.startswith(("_", "set_")) or not (is_value or inspect.isfunction(member)):
            continue
        summary = " ".join(next(_paragraphs(member), "").split())
        yield f"- `{name if is_value else _call(name, member)}`: {summary}".removesuffix(": ")
    if setters := [f"`{name}`" for name in vars(owner) if name.startswith("set_")]:
        yield f"- Setters, which work while a flowgraph runs: {', '.join(setters)}."


def _entry(name: str) -> Iterator[str]:
    member = getattr(kaisac, name)
    yield f"### {name}"
    # Users receive the other classes, and never construct them.
    if name.islower() or name == "LinkAdvisor":
        call = _call(f"kaisac.{name}", member)
        yield _code(textwrap.fill(call, 96, subsequent_indent="    ", break_long_words=False))
    yield from _paragraphs(member)
    if dataclasses.is_dataclass(member):
        names = (one.name for one in dataclasses.fields(member) if not one.name.startswith("_"))
        yield f"Attributes: {', '.join(f'`{one}`' for one in names)}."
    if inspect.isclass(member) and (lines := list(_members(member))):
        yield "\n".join(lines)


def generated() -> dict[Path, str]:
    members = {name: getattr(kaisac, name) for name in kaisac.__all__}
    classes = [name for name, member in members.items() if inspect.isclass(member)]
    groups = {
        "Functions": [name for name, member in members.items() if inspect.isfunction(member)],
        "Classes": [name for name in classes if not name.islower()],
        "Blocks": [name for name in classes if name.islower()],
    }
    parts = [INTRODUCTION.strip()]
    for title, names in groups.items():
        parts += [f"## {title}", *(part for name in names for part in _entry(name))]
    return {PAGE: "\n\n".join(parts) + "\n"}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
