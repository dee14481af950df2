# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmarks that produce the figures in docs/benchmarks. Run them with ./dev bench."""
