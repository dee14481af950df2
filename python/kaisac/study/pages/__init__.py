# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the results pages of `kaisac replay`, `kaisac link` and `kaisac study`."""
