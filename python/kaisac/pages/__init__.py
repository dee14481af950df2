# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots and HTML pages."""

import warnings

# Matplotlib gives this warning if pip's copy is installed beside the system's. No plot here uses 3D
# axes.
warnings.filterwarnings("ignore", "Unable to import Axes3D")
