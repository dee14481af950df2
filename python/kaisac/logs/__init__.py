# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads logs of a beacon's phase or level, and logs of a modem's Es/N0."""
