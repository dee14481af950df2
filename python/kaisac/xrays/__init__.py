# SPDX-License-Identifier: GPL-3.0-or-later
"""GOES X-ray flux, as NOAA publishes it."""
