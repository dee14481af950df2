# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives the transmitter of gr-dvbs2acm."""

from typing import Any

import pmt

from ..control.ladder_file import read_ladder
from .shell import CommandConverter


class dvbs2acm_command(CommandConverter):
    """Converts commands for the MCS table `dvbs2` to the format of gr-dvbs2acm's `cmd` port.

    That format is a uint64: twice the MODCOD's number, plus 1 for short frames. Short frames have
    no rate 9/10, so 8/9 is sent instead. The port cannot change the pilots.
    """

    def __init__(self, *, short_frames: bool = False) -> None:
        super().__init__("cmd")
        self._short, (self._names, _) = bool(short_frames), read_ladder("dvbs2")

    def convert(self, command: dict[str, Any]) -> Any:
        name = str(command["mcs"]).replace("9/10", "8/9") if self._short else command["mcs"]
        if name not in self._names:
            raise ValueError(f"{name} is not a DVB-S2 MODCOD; set the MCS table (ladder) to dvbs2")
        return pmt.from_uint64(2 * (self._names.index(name) + 1) + self._short)
