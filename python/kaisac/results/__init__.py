# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's result files, and the findings and statistics that they contain."""
