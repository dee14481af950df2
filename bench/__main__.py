# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the named benchmarks, or all of them, and prints their tables.

With --write, each table also replaces the previous table of that benchmark in the manual.
"""

import argparse
import importlib
import pkgutil
import re
import time
from pathlib import Path

from support.runs import ROOT, SHARED

from .common import BENCHMARKS, Skipped


def write(name, text):
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.S)
    for page in (ROOT / "docs").rglob("*.md"):
        page.write_text(pattern.sub(lambda match: match[1] + text + match[2], page.read_text()))


for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
    if module.name != "__main__":
        importlib.import_module(f".{module.name}", __package__)

parser = argparse.ArgumentParser("./dev bench", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
parser.add_argument("--write", action="store_true")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BENCHMARKS):
    parser.error(f"no benchmark {unknown.pop()}; there are {', '.join(BENCHMARKS)}")

for name in arguments.names or BENCHMARKS:
    measure, needs_shared = BENCHMARKS[name]
    start = time.monotonic()
    try:
        if needs_shared and not SHARED.is_dir():
            raise Skipped("its data folder ../shared is missing")
        text = measure()
    except Skipped as cause:
        print(f"## {name}: skipped, since {cause}\n")
        continue
    print(f"## {name} ({time.monotonic() - start:.0f} s)\n\n{text}", flush=True)
    if arguments.write:
        write(name, text)
