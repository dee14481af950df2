# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots and HTML pages."""

import warnings

# pip's Matplotlib says so beside the system's, and no plot here needs it.
warnings.filterwarnings("ignore", "Unable to import Axes3D")
