# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio shells around the plain classes."""
