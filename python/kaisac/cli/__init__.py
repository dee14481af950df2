# SPDX-License-Identifier: GPL-3.0-or-later
"""The `kaisac` command, one module for each subcommand."""
