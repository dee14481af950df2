# SPDX-License-Identifier: GPL-3.0-or-later
"""The registry of warnings: each one's code, condition, message and advice.

The blocks, the commands, a station's page and docs/reference/warnings.md all take them from here.
"""

from typing import Any

from ..problems import Notice
from . import beacon, equipment, files, link, radio, reception, sky
from .entry import Entry

# Under the headings of docs/reference/warnings.md.
GROUPS: dict[str, tuple[Entry, ...]] = {
    "The link": link.LINK,
    "The modem": link.MODEM,
    "The beacon": beacon.BEACON,
    "GNSS and alerts": sky.GNSS,
    "The orbit": sky.ORBIT,
    "The radio": radio.RADIO,
    "Equipment": equipment.EQUIPMENT,
    "The station": equipment.STATION,
    "Recordings and logs": files.FILES,
    "Receiving DVB-S2": reception.RECEPTION,
}
WARNINGS = {entry.code: entry for entries in GROUPS.values() for entry in entries}


def warning(code: str, case: str = "", *, subject: str = "", **figures: Any) -> Notice:
    """Return the warning for a fault that the caller has seen.

    `case` chooses among the code's messages. `subject` names the file or the device, and
    `figures` fill in the rest of the message.
    """
    message = WARNINGS[code].message
    template = message if isinstance(message, str) else message[case]
    return Notice(code, template.format(subject=subject, **figures), identity=(case, subject))
