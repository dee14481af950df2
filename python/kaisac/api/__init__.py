# SPDX-License-Identifier: GPL-3.0-or-later
"""The functions of the Python API. The commands are built on the same classes."""
