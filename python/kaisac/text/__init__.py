# SPDX-License-Identifier: GPL-3.0-or-later
"""Text as people, Windows and spreadsheets save it."""
