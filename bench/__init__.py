# SPDX-License-Identifier: GPL-3.0-or-later
"""The long measurements. Run them with ./dev bench."""
