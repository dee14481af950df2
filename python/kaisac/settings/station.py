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
    """The settings of a station's input, such as a radio, a beacon receiver or a GNSS receiver."""

    driver: str = setting(
        "uhd", "radio", "Driver", Choice(("uhd", "soapy", "levels", "gnss", "simulated")),
        "The kind of input. Use 'uhd' for a USRP, 'soapy' for any other radio, 'levels' for a "
        "beacon receiver, or 'gnss' for a u-blox receiver. Use 'simulated' to try a station "
        "without hardware.")
    device: str = setting(
        "", "radio", "Device", Text(),
        "The device to open. For a radio, give its arguments, such as type=x300,addr=192.168.10.2 "
        "or driver=rtlsdr. For a beacon receiver, give its address, such as udp://127.0.0.1:2000. "
        "For a u-blox receiver, give its port.")
    device_file: str = setting(
        "", "radio", "Beacon receiver's file", Text(path=True),
        "The equipment file that describes a beacon receiver.")
    second_device: str = setting(
        "", "radio", "Second device", Text(),
        "A second USRP that receives tone 2. Both USRPs must share a 10 MHz reference and a PPS "
        "signal.")
    radio_channels: tuple[float, ...] = setting(
        (), "radio", "Radio channels", Numbers(Number(0, 63, whole=True), (0, 1, 2)),
        "The radio's channel for each tone, numbered from 0. One channel may receive both tones.")
    subdevice: str = setting(
        "", "radio", "Subdevice", Text(),
        "UHD's subdevice specification, such as A:0 B:0.")
    antenna: str = setting(
        "", "radio", "Antenna", Text(),
        "The radio's input port. If it is empty, the driver chooses.")
    gain_db: tuple[float, ...] = setting(
        (20.0,), "radio", "Gain (dB)", Numbers(Number(-100, 200), (1, 2)),
        "The radio's fixed gain. Give one value for both channels, or one for each.")
    clock_source: str = setting(
        "", "radio", "Clock source", Text(),
        "The frequency reference, such as external or gpsdo. Many SoapySDR radios do not support "
        "this setting.")
    time_source: str = setting(
        "", "radio", "Time source", Text(),
        "The source of a USRP's PPS signal, such as external or gpsdo. If it is empty, the time "
        "comes from the computer's clock alone.")

    @property
    def has_radio(self) -> bool:
        return self.driver not in ("levels", "gnss")


@dataclass(frozen=True)
class RecorderSettings(SignalSettings):
    """The settings that control how a station records its samples."""

    record: str = setting(
        "off", "live", "Record", Choice(("off", "full", "narrow")),
        "Records the samples as SigMF. The mode 'full' records all of them, and 'narrow' records a "
        "narrow band around each tone.")
    narrow_rate_hz: float = setting(
        8000.0, "live", "Narrow rate (S/s)", Number(640, 1e8, hertz=True),
        "The minimum sample rate of a narrow recording.")
    record_limit_gb: float = setting(
        0.0, "live", "Recording limit (GB)", Number(0, 1e6),
        "The oldest recordings are deleted to keep the total below this size. 0 sets no limit.")


@dataclass(frozen=True)
class LiveSettings(RecorderSettings, RadioSettings):
    """A station's network addresses, web page and equipment."""

    publish: str = setting(
        "tcp://127.0.0.1:5556", "live", "Publish", Text(),
        "The ZeroMQ address at which the station publishes its commands and status. If it is "
        "empty, nothing is published.")
    web: str = setting(
        "127.0.0.1:8765", "live", "Web page", Text(),
        "The HOST:PORT of the station's web page. The host 0.0.0.0 makes the page visible on the "
        "network. An empty value turns the page off.")
    web_names: str = setting(
        "", "live", "Web host names", Text(),
        "Additional host names under which the web page may be requested, such as a proxy's. "
        "Separate them with spaces.")
    reports: str = setting(
        "", "live", "Reports", Text(),
        "The source of the modem's reports: longmynd:FIFO, an mqtt:// or snmp:// address, or the "
        "ZeroMQ address of a program that forwards them. Leave it empty if there is no modem.")
    reports_file: str = setting(
        "", "live", "Modem's file", Text(path=True),
        "The equipment file that describes the modem.")
    alerts: str = setting(
        "", "live", "Alerts", Text(path=True),
        "The source of flare alerts. Give a GOES X-ray file. A live station also accepts the "
        "address at which a GNSS station publishes.")
    transmitter: str = setting(
        "", "live", "Transmitter", Text(),
        "The address of the transmitter to control: pluto://HOST:PORT/CALL, or an mqtt:// or "
        "snmp:// address.")
    transmitter_file: str = setting(
        "", "live", "Transmitter's file", Text(path=True),
        "The equipment file that describes the transmitter.")
    transmitter_power_db: tuple[float, ...] = setting(
        (), "live", "Transmitter's power (dB)", Numbers(Number(-200, 100), (0, 1)),
        "The transmitter's gain or power in clear weather. Each command's uplink_db is added to "
        "it. If it is empty, the station does not change the power.")
    longest_stall_s: float = setting(
        600.0, "live", "Longest stall (s)", DURATION_S,
        "If no samples arrive for this long, the station exits with status 1 so that a supervisor "
        "can restart it. With 0, it keeps waiting.")

    def check(self) -> None:
        super().check()
        for name in ("device", "reports", "transmitter"):
            if _SECRET.search(getattr(self, name)):
                raise InputError(
                    f"{name} must not contain a password, because the settings are stored with the "
                    f"results; put it in the environment variable {secret_variable(name)}"
                )
