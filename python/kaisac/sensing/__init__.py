# SPDX-License-Identifier: GPL-3.0-or-later
"""From phases to TEC, alarms and estimates."""
