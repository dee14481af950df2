# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers that the tests and the benchmarks share."""
