# SPDX-License-Identifier: GPL-3.0-or-later
"""Derives rain events and attenuation statistics, and compares them with ITU-R's predictions."""
