# SPDX-License-Identifier: GPL-3.0-or-later
"""Serves the files in a folder as SNMP objects, through snmpd's pass_persist protocol."""

import sys
from pathlib import Path

folder = Path(sys.argv[1])
# Empty lines are skipped, because snmpd sends one after each string value.
for command in filter(None, map(str.strip, sys.stdin)):
    answer = "PONG"
    if command != "PING":
        oid = sys.stdin.readline().strip()
        path = folder / oid.split(".")[-2]
        if command == "set":
            kind, value = sys.stdin.readline().split(maxsplit=1)
            writable = path.exists() and not (folder / "locked").exists()
            answer = "DONE" if writable else "not-writable"
            if writable:
                (folder / "set").write_text("{}\n{}\n".format(kind, value.strip().strip('"')))
                (folder / "set").replace(path)
        else:
            known = command == "get" and path.exists()
            answer = f"{oid}\n{path.read_text().strip()}" if known else "NONE"
    print(answer, flush=True)
