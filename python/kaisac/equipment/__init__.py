# SPDX-License-Identifier: GPL-3.0-or-later
"""Connections to beacon receivers, modems and transmitters, over UDP, a FIFO, MQTT or SNMP."""
