# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up and monitors a station's radio, which is a USRP, a SoapySDR device or a simulation."""
