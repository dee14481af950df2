# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacon receivers, modems and transmitters, over UDP, a FIFO, MQTT and SNMP."""
