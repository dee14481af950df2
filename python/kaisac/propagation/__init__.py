# SPDX-License-Identifier: GPL-3.0-or-later
"""Derives rain events and attenuation statistics in post-processing, with ITU-R's predictions."""
