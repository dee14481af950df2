# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated channels and links, whose true values are known."""
