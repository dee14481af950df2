# SPDX-License-Identifier: GPL-3.0-or-later
"""The registry of warnings, with the code, conditions, message and advice of each.

The blocks, the commands, a station's web page and docs/reference/warnings.md all take their text
from this registry.
"""

from typing import Any

from ..problems import Notice
from . import beacon, equipment, files, link, radio, reception, sky
from .entry import Entry

# The keys are the headings of docs/reference/warnings.md.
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
    """Return the warning for a fault that the caller has detected.

    If the code has several messages, `case` chooses one. `subject` names the file or the device,
    and `figures` holds the values for the message's other placeholders.
    """
    message = WARNINGS[code].message
    template = message if isinstance(message, str) else message[case]
    return Notice(code, template.format(subject=subject, **figures), identity=(case, subject))
