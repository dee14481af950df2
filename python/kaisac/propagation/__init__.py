# SPDX-License-Identifier: GPL-3.0-or-later
"""Attenuation in hindsight: its events, its statistics, and ITU-R's predictions."""
