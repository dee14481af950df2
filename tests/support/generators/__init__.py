# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates signals and logs with known true values, and scores the runs that use them.

The generators use no gr-kaisac code, so that they do not share its mistakes.
"""
