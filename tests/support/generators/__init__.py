# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals and logs with known truth, and their scoring, made with no gr-kaisac code."""
