# SPDX-License-Identifier: GPL-3.0-or-later
"""Timeouts that apply to all equipment."""

SILENT_S = 5.0  # A device that has sent nothing for this long counts as unreachable.
WARNED_S = 10.0  # A warning about a single event stays active for this long.
