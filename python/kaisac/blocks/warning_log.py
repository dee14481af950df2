# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a block's warnings to GNU Radio's log, and sends them to the controller in tags."""

from typing import Any

from gnuradio import gr

from ..problems import Notice
from ..status.active import ActiveWarnings
from .tags import status_tag


class WarningLog:
    def __init__(self, block_name: str) -> None:
        self._name, self._active = block_name, ActiveWarnings()
        self._tagged: tuple[list[str], dict[str, Any]] = [], {}

    @property
    def codes(self) -> list[str]:
        return self._active.codes()

    def update(self, holding: list[Notice], time_s: float) -> None:
        """Record the warnings that apply at this time, and log those that begin or end."""
        before = self.codes
        for notice in self._active.update(holding, time_s):
            gr.logger(self._name).warn(f"{notice.code}: {notice.message}")
        for code in sorted({*before} - {*self.codes}):
            gr.logger(self._name).warn(f"{code}: This warning has ended.")

    def tag_changes(self, block: Any, fields: dict[str, Any]) -> None:
        """Add a status tag to the block's output if the warning codes or `fields` have changed."""
        if (now := (self.codes, fields)) != self._tagged:
            self._tagged = now
            block.add_item_tag(0, status_tag(block.nitems_written(0), self._name, *now))
