# SPDX-License-Identifier: GPL-3.0-or-later
"""What the epochs say about the link: its state, its status and its warnings."""
