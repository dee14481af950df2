# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists every name that a user's program, script or flowgraph can rely on, one per line.

usage: python -m support.surface > releases/VERSION/surface.txt
"""

import inspect
import tempfile
from functools import cache
from pathlib import Path

import click
import yaml
from gnuradio import kaisac
from gnuradio.kaisac.cli.companion import BLOCKS
from gnuradio.kaisac.cli.main import kaisac as commands
from gnuradio.kaisac.epochs import COMMAND_REASONS, LOSS_REASONS
from gnuradio.kaisac.settings import ABOUT

from .runs import succeed


def python_names():
    for name in kaisac.__all__:
        yield f"python {name}"
        if not (isinstance(block := getattr(kaisac, name), type) and name != "InputError"):
            continue
        named = inspect.signature(block.__init__).parameters.values()
        keywords = [one.name for one in named if one.kind == one.KEYWORD_ONLY]
        yield from (
            f"argument {name} {one}" for one in (*keywords, *getattr(block, "SETTINGS", ()))
        )
        yield from (
            f"output {name} {k} {one}" for k, one in enumerate(getattr(block, "PLOTS", ()), 1)
        )
        for method in dir(block):
            if method in ("failure", "report", "step", "warnings") or (
                method.startswith("set_") and method in vars(block)
            ):
                yield f"method {name} {method}"
    yield f"epoch of {kaisac.EPOCH.itemsize} bytes"
    yield from (f"field {name} {at}" for name, (_, at) in kaisac.EPOCH.fields.items())
    yield from (f"loss {k} {name}" for k, name in enumerate(LOSS_REASONS))
    yield from (f"reason {k} {name}" for k, name in enumerate(COMMAND_REASONS))
    yield from (f"setting {name}" for name in ABOUT)
    yield from (f"section {about.section}" for about in ABOUT.values())


def flags():
    context = click.Context(commands)
    for name in commands.list_commands(context):
        yield f"command {name}"
        for option in commands.get_command(context, name).params:
            yield from (f"flag {name} {flag}" for flag in option.opts if flag.startswith("-"))


def grc_names():
    for path in sorted(BLOCKS.glob("*.yml")):
        block = yaml.safe_load(path.read_text())
        yield from (f"grc {block['id']} {one['id']}" for one in block.get("parameters", []))
        for side in ("inputs", "outputs"):
            for k, port in enumerate(block.get(side, [])):
                name = port["id"] if port["domain"] == "message" else f"{k} {port.get('label')}"
                yield f"grc {block['id']} {side} {name}"


def keys(value, path):
    if isinstance(value, list) and value:
        yield from keys(value[0], path)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path} {key}"
            yield from keys(inner, f"{path} {key}") if key != "settings" else ()


def result_names(folder):
    words = ("--set", "flare_onset_s=200", "--set", "fade_depth_db=40", "--set", "fade_time_s=500")
    succeed("simulate", "--duration", 500, "--sample-rate", 1000, *words, out=folder)
    run = succeed("run", folder / "tone1", folder / "tone2", out=folder / "out")
    yield from (f"column {name}" for name in run.epochs)
    yield from keys(run.commands, "key commands.jsonl")
    yield from keys(run.summary, "key summary.json")
    yield from (
        f"truth {name}" for name in (folder / "truth.csv").read_text().split()[0].split(",")
    )


@cache
def surface():
    with tempfile.TemporaryDirectory() as folder:
        return list(
            dict.fromkeys([*python_names(), *flags(), *grc_names(), *result_names(Path(folder))])
        )


if __name__ == "__main__":
    print(*surface(), sep="\n")
