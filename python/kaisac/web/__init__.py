# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's web page."""
