# SPDX-License-Identifier: GPL-3.0-or-later
"""Calibration, replays and their statistics."""
