# SPDX-License-Identifier: GPL-3.0-or-later
"""Logs of a beacon's phase or level, and of a modem."""
