# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac companion`, which opens GNU Radio Companion with this module's blocks."""

import os
import shutil
import sys
from pathlib import Path

import click

from ..problems import InputError

PACKAGE = Path(__file__).resolve().parents[1]
BLOCKS, EXAMPLES = PACKAGE / "share" / "grc", PACKAGE / "share" / "examples"
_DEMO = Path("kaisac-demo")  # where the example recorded_files looks for its recordings


def grc_environment() -> dict[str, str]:
    """Return an environment in which GRC finds the blocks and flowgraphs can import the package."""
    environment = dict(os.environ)
    for name, folder in (("GRC_BLOCKS_PATH", BLOCKS), ("PYTHONPATH", PACKAGE.parents[1])):
        environment[name] = os.pathsep.join(filter(None, (os.environ.get(name), str(folder))))
    return environment


def _flowgraph(file: Path) -> Path:
    example = EXAMPLES / f"{file.stem}.grc"
    if file.is_file():
        return file
    if not example.is_file() or file.parent != Path():
        names = ", ".join(sorted(path.stem for path in EXAMPLES.glob("*.grc")))
        raise InputError(f"{file}: no such file; the examples are {names}")
    if not Path(example.name).exists():
        # GRC writes its generated program into the flowgraph's folder, so the example is copied
        # into the current folder first.
        shutil.copyfile(example, example.name)
    if example.stem == "recorded_files" and not _DEMO.exists():
        from .demo import demo  # This import is slow, and only this example needs it.

        click.get_current_context().invoke(demo)
    return Path(example.name)


def _calls_start(script: Path) -> bool:
    return __name__.encode() in script.read_bytes()


def start(program: str, arguments: list[str]) -> None:
    """Replace this process with one of GRC's programs.

    `./dev` installs wrapper scripts of the same names that call this function, so the search of the
    PATH skips those scripts.
    """
    paths = (shutil.which(program, path=folder) for folder in os.get_exec_path())
    found = next((path for path in paths if path and not _calls_start(Path(path))), None)
    if not found:
        raise InputError(f"{program} is not on the PATH; it comes with GNU Radio")
    # GRC runs flowgraphs with its own Python interpreter. Start GRC with the current interpreter,
    # which can import gr-kaisac.
    os.execve(sys.executable, [sys.executable, found, *arguments], grc_environment())


@click.command()
@click.argument("file", required=False, type=Path)
def companion(file: Path | None) -> None:
    """Open GNU Radio Companion with the Ka ISAC blocks.

    FILE is a flowgraph, or the name of an example, such as five_blocks. An example is first copied
    into the current folder.
    """
    start("gnuradio-companion", [str(_flowgraph(file))] if file else [])
