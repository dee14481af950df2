# SPDX-License-Identifier: GPL-3.0-or-later
"""The radios of a station."""
