# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples on disk, in the containers that SDR programs write."""
