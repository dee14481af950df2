# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the manual page and the Bash completion of `kaisac` under a folder such as /usr/share."""

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path

import click
from click.shell_completion import BashComplete
from gnuradio.kaisac import __version__
from gnuradio.kaisac.cli.main import BAD_INPUT, FAILED, kaisac

_START = f"""\
.TH KAISAC 1 "" "gr-kaisac {__version__}"
.nh
.ad l
.SH NAME
kaisac \\- adapt a satellite link to rain, and measure rain and the ionosphere
.SH SYNOPSIS
.B kaisac
.IR COMMAND " [" OPTIONS "] [" ARGUMENTS ]
.SH COMMANDS"""
_END = f"""\
.SH EXIT STATUS
0 on success, {FAILED} if the run failed, and {BAD_INPUT} for a bad file or setting.
.SH SEE ALSO
The manual, which starts at /usr/share/doc/gr\\-kaisac/README.md
"""


def _roff(text: str) -> str:
    return "\\&" + " ".join(text.split()).replace("\\", "\\e").replace("-", "\\-")


def _section(context: click.Context) -> Iterator[str]:
    command = context.command
    yield ".SS " + _roff(" ".join([context.command_path, *command.collect_usage_pieces(context)]))
    for paragraph in inspect.cleandoc(command.help or "").replace("\b", "").split("\n\n"):
        yield from (".PP", _roff(paragraph))
    for flags, meaning in filter(None, (one.get_help_record(context) for one in command.params)):
        yield from (".TP", ".B " + _roff(flags), _roff(meaning))


def _manual_page() -> str:
    whole, lines = click.Context(kaisac, info_name="kaisac"), [_START]
    for name in kaisac.list_commands(whole):
        lines += _section(click.Context(kaisac.get_command(whole, name), whole, name))
    return "\n".join([*lines, _END])


def _completion() -> str:
    script = BashComplete(kaisac, {}, "kaisac", "_KAISAC_COMPLETE").source()
    # `-o default` makes Bash complete file names when Click offers no completion.
    return script.replace("complete -o", "complete -o default -o")


if __name__ == "__main__":
    texts = {
        "man/man1/kaisac.1": _manual_page(),
        "bash-completion/completions/kaisac": _completion(),
    }
    for name, text in texts.items():
        (path := Path(sys.argv[1], name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
