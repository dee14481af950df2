# SPDX-License-Identifier: GPL-3.0-or-later
"""A GNSS receiver's files and messages, and the TEC and flares in its many paths."""
