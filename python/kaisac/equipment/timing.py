# SPDX-License-Identifier: GPL-3.0-or-later
"""The times that all equipment shares."""

SILENT_S = 5.0  # A device that has said nothing for this long is taken to be gone.
WARNED_S = 10.0  # A warning about a single event lasts this long.
