# SPDX-License-Identifier: GPL-3.0-or-later
"""A live station: its radio, what it stores and what it publishes."""
