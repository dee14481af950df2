# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes IQ recordings in the file formats that SDR programs use."""
