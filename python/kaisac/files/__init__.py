# SPDX-License-Identifier: GPL-3.0-or-later
"""What is read from disk and written to it."""
