# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a live station."""

import re
from dataclasses import dataclass

from ..problems import InputError
from ..values import Choice, Number, Numbers, Text
from .part import DURATION_S, setting
from .signal import SignalSettings

_SECRET = re.compile(r"//[^/@]*:.*@|[?&;](pass|pw|community|secret|token|key)\w*=", re.I)


def secret_variable(setting_name: str) -> str:
    return f"KAISAC_{setting_name.upper()}_PASSWORD"


# fmt: off
@dataclass(frozen=True)
class RadioSettings(SignalSettings):
    """Its radio."""

    driver: str = setting(
        "uhd", "radio", "Driver", Choice(("uhd", "soapy", "levels", "gnss", "simulated")),
        "uhd for a USRP, soapy for any other radio, levels for a beacon receiver, gnss for a "
        "u-blox, or simulated to try a station without one.")
    device: str = setting(
        "", "radio", "Device", Text(),
        "The one radio to open, such as type=x300,addr=192.168.10.2 or driver=rtlsdr; or a "
        "beacon receiver's address, such as udp://127.0.0.1:2000; or a u-blox's port.")
    device_file: str = setting(
        "", "radio", "Beacon receiver's file", Text(path=True),
        "The equipment file that describes a beacon receiver.")
    second_device: str = setting(
        "", "radio", "Second device", Text(),
        "A second USRP for tone 2, on the same 10 MHz and PPS.")
    radio_channels: tuple[float, ...] = setting(
        (), "radio", "Radio channels", Numbers(Number(0, 63, whole=True), (0, 1, 2)),
        "The driver's channel for each tone, from 0. One channel may hold both tones.")
    subdevice: str = setting(
        "", "radio", "Subdevice", Text(),
        "UHD's subdevice specification, such as A:0 B:0.")
    antenna: str = setting(
        "", "radio", "Antenna", Text(),
        "The radio's input port; empty for the driver's choice.")
    gain_db: tuple[float, ...] = setting(
        (20.0,), "radio", "Gain (dB)", Numbers(Number(-100, 200), (1, 2)),
        "The radio's fixed gain: one for both channels, or one each.")
    clock_source: str = setting(
        "", "radio", "Clock source", Text(),
        "The frequency reference, such as external or gpsdo. Many Soapy radios take none.")
    time_source: str = setting(
        "", "radio", "Time source", Text(),
        "A USRP's PPS, such as external or gpsdo; empty to take the time from the computer alone.")

    @property
    def has_radio(self) -> bool:
        return self.driver not in ("levels", "gnss")


@dataclass(frozen=True)
class RecorderSettings(SignalSettings):
    """Which samples it keeps."""

    record: str = setting(
        "off", "live", "Record", Choice(("off", "full", "narrow")),
        "SigMF recording of all samples, or of a narrow band around each tone.")
    narrow_rate_hz: float = setting(
        8000.0, "live", "Narrow rate (S/s)", Number(640, 1e8, hertz=True),
        "The least sample rate of a narrow recording.")
    record_limit_gb: float = setting(
        0.0, "live", "Recording limit (GB)", Number(0, 1e6),
        "The oldest recorded samples are removed to keep all under this size; 0 removes none.")


@dataclass(frozen=True)
class LiveSettings(RecorderSettings, RadioSettings):
    """Its sockets, page and equipment."""

    publish: str = setting(
        "tcp://127.0.0.1:5556", "live", "Publish", Text(),
        "Where ZeroMQ publishes commands and status; empty for nowhere.")
    web: str = setting(
        "127.0.0.1:8765", "live", "Web page", Text(),
        "The HOST:PORT of the station's page; empty for none. 0.0.0.0 shows it to the network.")
    web_names: str = setting(
        "", "live", "Names of the page", Text(),
        "More host names by which the page may be asked for, with spaces between.")
    reports: str = setting(
        "", "live", "Reports", Text(),
        "Where a modem's reports come from: longmynd:FIFO, an mqtt:// or snmp:// address, or a "
        "bridge's ZeroMQ address; empty for none.")
    reports_file: str = setting(
        "", "live", "Modem's file", Text(path=True),
        "The equipment file that describes that modem.")
    alerts: str = setting(
        "", "live", "Alerts", Text(path=True),
        "The source of flare alerts: a GOES X-ray file, or live, a GNSS station's publish.")
    transmitter: str = setting(
        "", "live", "Transmitter", Text(),
        "The one to steer: pluto://HOST:PORT/CALL, or an mqtt:// or snmp:// address.")
    transmitter_file: str = setting(
        "", "live", "Transmitter's file", Text(path=True),
        "The equipment file that describes it.")
    transmitter_power_db: tuple[float, ...] = setting(
        (), "live", "Transmitter's power (dB)", Numbers(Number(-200, 100), (0, 1)),
        "Its gain or power in a clear sky, to which uplink_db is added. Empty leaves it alone.")
    longest_stall_s: float = setting(
        600.0, "live", "Longest stall (s)", DURATION_S,
        "With no samples for this long it ends with status 1, to be restarted; 0 for never.")

    def check(self) -> None:
        super().check()
        for name in ("device", "reports", "transmitter"):
            if _SECRET.search(getattr(self, name)):
                raise InputError(
                    f"{name} must hold no password, since settings go into the results; "
                    f"put it in the environment as {secret_variable(name)}"
                )
