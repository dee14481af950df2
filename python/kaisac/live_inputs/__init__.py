# SPDX-License-Identifier: GPL-3.0-or-later
"""The sources of a live station's epochs: a radio, a beacon receiver or a GNSS receiver."""
