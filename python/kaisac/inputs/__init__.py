# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, logs and GNSS files behind one interface, and their run through the chain."""
