# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's files, and the findings and statistics in them."""
