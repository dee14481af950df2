# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns estimates of TEC and fade into a required margin, an outage risk and link commands."""
