# SPDX-License-Identifier: GPL-3.0-or-later
"""What each warning, outage and other event means, and what to do about it."""

from ..status.link_state import REASONS
from ..warnings import GROUPS as WARNING_GROUPS
from ..warnings import WARNINGS
from ..warnings.entry import Entry

_EVENTS = (
    Entry(
        "fade",
        "Rain, snow or an obstacle has weakened the beacon.",
        "No action is needed in rain, because the MCS adapts to the fade. In dry weather, check "
        "the dish's pointing and look for water or snow on the dish.",
    ),
    Entry(
        "alarm",
        "The ionosphere's TEC has risen suddenly, as it does in a solar flare.",
        "No action is needed, because the link's margin is raised automatically. To confirm a "
        "flare, compare the alarm's time with the X-ray flux that GOES measured.",
    ),
    Entry(
        "not_watched",
        "The station was not running, so the link's state is unknown. This time is excluded "
        "from the availability.",
        "If nobody stopped the station, read its last messages with `journalctl -u kaisac`, and "
        "check the computer's power supply.",
    ),
    Entry(
        "no_answer",
        "The station has stopped or hung, or the network to it is down. A transmitter may have "
        "kept its last MCS.",
        "On the station's computer, run `systemctl status kaisac` or look at its terminal. "
        "Restart the station if it has exited. The page reconnects automatically.",
    ),
)
# An outage reason that has the same code as a warning is left out, because the warning's entry
# already explains it.
_OUTAGES = tuple(
    Entry(code, f"The link is down because {reason.words}.", reason.advice)
    for code, reason in REASONS.items()
    if reason.advice and code not in WARNINGS
)
GROUPS = {"Outages": _OUTAGES, "Other events": _EVENTS, **WARNING_GROUPS}
ADVICE = {
    entry.code: {"meaning": entry.meaning, "advice": entry.advice}
    for entries in GROUPS.values()
    for entry in entries
}
