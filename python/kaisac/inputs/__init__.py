# SPDX-License-Identifier: GPL-3.0-or-later
"""A common interface to recordings, logs and GNSS files, and the code that processes them."""
