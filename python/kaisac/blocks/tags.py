# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream tags that carry information for which the epoch record has no room.

A tag's value is JSON in a byte vector. A PMT string is not used, because GNU Radio never frees one.
"""

import json
from typing import Any

import pmt
from gnuradio import gr

# This tag carries the settings that a block was given. It is sent with the first epoch and on each
# change.
SETTINGS_KEY = "kaisac_settings"
# This tag carries a block's warning codes, and the values that the block contributes to the
# controller's status messages. It is sent on each change.
STATUS_KEY = "kaisac_status"
# This tag lists the transmitter's power back-off in dB for each MCS, minus the back-off of the MCS
# that the modem last received. `risk_estimator` sends the tag on each change.
BACK_OFF_KEY = "kaisac_back_off"
# This tag is a PMT boolean from the tracker that says whether the samples clip. See
# lib/radio_tags.h.
CLIPPING_KEY = "kaisac_clipping"
OWN_KEYS = (SETTINGS_KEY, STATUS_KEY, BACK_OFF_KEY, CLIPPING_KEY)


def _tag(offset: int, key: str, **value: Any) -> gr.tag_t:
    data = json.dumps(value).encode()
    return gr.python_to_tag(
        (offset, pmt.intern(key), pmt.init_u8vector(len(data), list(data)), pmt.PMT_F)
    )


def _shared(given: dict[str, Any]) -> dict[str, Any]:
    """Return the settings without `policy` and `preset`, which must never travel in a tag.

    A policy can name Python code to run. If tags could choose the policy, replaying a recording
    that contains such a tag would run that code.
    """
    return {name: value for name, value in given.items() if name not in ("policy", "preset")}


def settings_tag(offset: int, block: str, given: dict[str, Any], sets_link: bool) -> gr.tag_t:
    return _tag(offset, SETTINGS_KEY, block=block, given=_shared(given), sets_link=sets_link)


def status_tag(offset: int, source: str, codes: list[str], fields: dict[str, Any]) -> gr.tag_t:
    """Return a status tag. It replaces any earlier tag from the same `source`."""
    return _tag(offset, STATUS_KEY, source=source, codes=codes, fields=fields)


def back_off_tag(offset: int, extra_db: list[float]) -> gr.tag_t:
    return _tag(offset, BACK_OFF_KEY, extra_db=extra_db)


class Upstream:
    """The settings, warnings and status that upstream blocks have sent in tags so far."""

    def __init__(self) -> None:
        self.given: dict[str, dict[str, Any]] = {}  # each block's settings, keyed by its name
        self.link_block = ""  # the name of the upstream block that estimates the risk, if any
        # True after a settings tag has arrived. The block clears it when it applies the settings.
        self.settings_changed = False
        self.clipping = False
        # Updates of the transmitter's power back-off that have not been applied yet, oldest first.
        # Each update lists one value for each MCS.
        self.back_offs_db: list[list[float]] = []
        self._statuses: dict[str, dict[str, Any]] = {}

    def read(self, block: Any, count: int) -> tuple[int, list[gr.tag_t]]:
        """Read the tags at input 0, and decide how many of the `count` waiting epochs to process.

        A gr-kaisac tag must take effect exactly at its own epoch. Tags on the first epoch are
        therefore applied now, and the count stops short of the next epoch that has such a tag.
        Return the number of epochs to process, and all tags on those epochs.
        """
        first, tags = block.nitems_read(0), block.get_tags_in_window(0, 0, count)
        for tag in tags:
            if (key := str(tag.key)) not in OWN_KEYS:
                continue
            if tag.offset > first:
                count = min(count, tag.offset - first)
            else:
                self._take(key, tag.value)
        return count, [tag for tag in tags if tag.offset < first + count]

    def _take(self, key: str, value: Any) -> None:
        if key == CLIPPING_KEY:
            self.clipping = pmt.to_bool(value)
            return
        said = json.loads(bytes(pmt.u8vector_elements(value)))
        if key == BACK_OFF_KEY:
            self.back_offs_db.append(said["extra_db"])
            return
        if key == STATUS_KEY:
            self._statuses[said["source"]] = said
            return
        self.given[said["block"]], self.settings_changed = _shared(said["given"]), True
        if said["sets_link"]:
            self.link_block = said["block"]

    @property
    def settings(self) -> dict[str, Any]:
        return {name: value for given in self.given.values() for name, value in given.items()}

    @property
    def codes(self) -> set[str]:
        return {code for said in self._statuses.values() for code in said["codes"]}

    @property
    def fields(self) -> dict[str, Any]:
        return {key: one for said in self._statuses.values() for key, one in said["fields"].items()}
