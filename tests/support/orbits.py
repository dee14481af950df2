# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines two fictitious satellites. The low one passes over SITE 15 s after START_UTC_S."""

SITE = (0.0, -89.5, 10.0)
START_UTC_S = 1_750_550_385  # 2025-06-21T23:59:45Z


def _with_checksum(line):
    return line + str(sum(int(char) if char.isdigit() else char == "-" for char in line) % 10)


def elements(number, inclination_deg, node_deg, turns_per_day):
    return (
        _with_checksum(f"1 {number}U 25900A   25173.00000000  .00000000  00000-0  00000-0 0  100"),
        _with_checksum(
            f"2 {number} {inclination_deg:8.4f} {node_deg:8.4f} 0002000   0.0000   0.0000 "
            f"{turns_per_day:11.8f}    1"
        ),
    )


LOW = elements(90001, 53, 180, 15.1)
HIGH = elements(90002, 0.1, 190, 1.0027)


def tle_text():
    return "\n".join(["LOW ONE", *LOW, "HIGH <b>ONE", *HIGH, ""])
