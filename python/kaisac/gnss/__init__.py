# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a GNSS receiver's files and messages, and finds TEC and flares from its satellites."""
