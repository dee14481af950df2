# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads text files and tables in the many forms that people and programs save them in."""
