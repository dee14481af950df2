# SPDX-License-Identifier: GPL-3.0-or-later
"""The input, carrier search and output of `kaisac receive`, around the DVB-S2 demodulator."""
