# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated skies with known truth."""
