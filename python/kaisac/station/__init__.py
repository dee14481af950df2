# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station: its files, its network sockets and its saved state."""
