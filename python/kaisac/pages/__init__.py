# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots and HTML pages."""
