# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of `kaisac receive` around the DVB-S2 demodulator."""
