# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station: its disk, its sockets and its state."""
