# SPDX-License-Identifier: GPL-3.0-or-later
"""Exports a station's status as Prometheus metrics."""

from collections.abc import Iterator
from typing import Any

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from ..status.link_state import DOWN, STATES, TRANSMITTER_STATES

_STATES = ("starting", "running", "stalled", "stopped")
# Each entry has the metric's name, its key in the status, and its help text.
_OF_EACH_TONE = (
    ("cn0_dbhz", "cn0_{}_dbhz", "Carrier-to-noise density ratio"),
    ("locked", "locked_{}", "1 while the tone is phase-locked"),
    ("frequency_hz", "freq_{}_hz", "The tone's offset from the radio's centre frequency"),
)
_OTHERS = (
    ("level_db", "level_db", "A beacon receiver's level"),
    ("fade_db", "fade_db", "How far the beacon's level is below its level in a clear sky"),
    ("attenuation_db", "attenuation_db", "The attenuation of the carrier by the weather"),
    ("uplink_db", "uplink_db", "The commanded increase in uplink power"),
    ("link_esn0_db", "link_esn0_db", "The link's estimated Es/N0"),
    ("outage_risk", "p_out", "The clear-sky MCS's risk of an outage at the forecast horizon"),
    ("command_risk", "command_risk", "The commanded MCS's risk of an outage"),
    ("modem_locked", "modem_locked", "1 if the modem's last report had lock"),
    ("modem_esn0_db", "modem_esn0_db", "The Es/N0 of the modem's last report"),
    ("modem_report_age_seconds", "report_age_s", "The time since the modem's last report"),
    ("modem_offset_db", "link_offset_db", "How far the modem's Es/N0 is above the assumed value"),
    (
        "efficiency_bps_hz",
        "efficiency_bps_hz",
        "The commanded MCS's efficiency, without pilot overhead",
    ),
    ("pilot_fraction", "pilot_fraction", "The commanded fraction of pilot symbols"),
    ("dvtec_tecu", "dvtec_tecu", "Vertical TEC minus its quiet background"),
    ("alarm", "alarm", "1 during a flare alarm"),
    ("elevation_deg", "elevation_deg", "The satellite's elevation"),
)


def _gauge(name: str, meaning: str, label: str, values: dict[str, Any]) -> Metric:
    """Build a gauge, omitting the values that are unknown."""
    family = GaugeMetricFamily(f"kaisac_{name}", meaning, labels=[label] if label else [])
    for key, value in values.items():
        if value is not None:
            family.add_metric([key] if label else [], float(value))
    return family


class _Collector:
    def __init__(self, status: dict[str, Any], tones: int, age_s: float) -> None:
        self._status, self._tones, self._age_s = status, range(1, tones + 1), age_s

    def collect(self) -> Iterator[Metric]:
        status = self._status
        for name, key, meaning in _OF_EACH_TONE:
            yield _gauge(
                name, meaning, "tone", {str(k): status[key.format(k)] for k in self._tones}
            )
        for name, key, meaning in _OTHERS:
            yield _gauge(name, meaning, "", {"": status[key]})
        states = {state: state == status["state"] for state in _STATES}
        yield _gauge("state", "1 for the station's state", "state", states)
        yield from self._link()
        commanded = {status["mcs"]: 1} if status["mcs"] else {}
        yield _gauge("mcs", "1 for the commanded MCS", "mcs", commanded)
        yield from self._transmitter()
        warnings = dict.fromkeys(status["warnings"], 1)
        yield _gauge("warning", "1 for each active warning", "code", warnings)
        yield _gauge(
            "status_age_seconds", "The time since the station's last status", "", {"": self._age_s}
        )
        yield CounterMetricFamily("kaisac_gaps", "Gaps in the samples", status["gaps"])

    def _transmitter(self) -> Iterator[Metric]:
        state, mcs = self._status["transmitter_state"], self._status["transmitter_mcs"]
        states = {one: one == state for one in TRANSMITTER_STATES} if state else {}
        yield _gauge("transmitter_state", "1 for the transmitter's state", "state", states)
        reported = {mcs: 1} if mcs else {}
        yield _gauge(
            "transmitter_mcs", "1 for the MCS that the transmitter reports", "mcs", reported
        )

    def _link(self) -> Iterator[Metric]:
        status, state = self._status, self._status["link_state"]
        yield _gauge("link_up", "1 while the link is up or degraded", "", {"": state != DOWN})
        states = {one: one == state for one in STATES}
        yield _gauge("link_state", "1 for the link's state", "state", states)
        reason = {status["link_reason"] or "none": 1}
        yield _gauge(
            "link_reason", "1 for the reason why the link is degraded or down", "reason", reason
        )
        barred = {"": len(status["barred_mcs"])}
        yield _gauge(
            "barred_rungs", "The number of MCSs that are blocked after failures", "", barred
        )
        health = GaugeMetricFamily(
            "kaisac_input_health", "1 for each input's health", labels=["input", "health"]
        )
        for name in ("beacon", "modem"):
            if own := status[f"{name}_health"]:
                health.add_metric([name, own], 1)
        yield health
        yield CounterMetricFamily("kaisac_modem_frames", "Frames reported", status["frames"])
        yield CounterMetricFamily(
            "kaisac_modem_frames_lost", "Frames reported as lost", status["frame_errors"]
        )


def metrics_text(status: dict[str, Any], tones: int, age_s: float) -> bytes:
    return generate_latest(_Collector(status, tones, age_s))  # type: ignore[arg-type]
