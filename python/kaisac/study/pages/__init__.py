# SPDX-License-Identifier: GPL-3.0-or-later
"""The pages of a replay, a coded link and the study."""
