# SPDX-License-Identifier: GPL-3.0-or-later
"""Evaluates the policies on replayed flares and on rain, and calibrates the flare detector."""
