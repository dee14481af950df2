# SPDX-License-Identifier: GPL-3.0-or-later
"""From estimates to margin, risk and commands."""
