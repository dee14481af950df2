# SPDX-License-Identifier: GPL-3.0-or-later
"""Derives the link state, the status message and the warnings from the epochs."""
