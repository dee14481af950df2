# SPDX-License-Identifier: GPL-3.0-or-later
"""Implements the Python API: `kaisac.run`, `kaisac.simulate` and `kaisac.compare`."""
