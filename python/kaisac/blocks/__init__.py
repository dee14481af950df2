# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. Most of them wrap a class that also works without GNU Radio."""
