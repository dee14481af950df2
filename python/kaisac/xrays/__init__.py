# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the GOES X-ray flux that NOAA publishes."""
