# SPDX-License-Identifier: GPL-3.0-or-later
"""What gives a live station its epochs: a radio, a beacon receiver or a GNSS receiver."""
