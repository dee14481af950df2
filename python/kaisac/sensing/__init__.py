# SPDX-License-Identifier: GPL-3.0-or-later
"""Derives TEC, flare alarms and filtered estimates from the tones' phases."""
