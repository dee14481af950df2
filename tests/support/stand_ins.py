# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates a Pluto transmitter and a LongMynd receiver, based on their programs' source code."""

import threading
import time

import paho.mqtt.client as paho

from .generators.score import ladder

CALL = "N0CALL"
LADDER = ladder()  # each MODCOD's threshold and efficiency, ordered by MODCOD number
MODCODS = list(LADDER)


def mqtt_client(port, topic=None, on_message=None, ca_and_password=None):
    """Return a client that reconnects a second after losing its broker, as libmosquitto does."""
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    subscribed = threading.Event()
    client.on_connect = lambda *_: client.subscribe(topic or "nothing", 1)
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = lambda _, __, message: on_message(message.topic, message.payload.decode())
    if ca_and_password:
        client.tls_set(ca_and_password[0])
        client.username_pw_set("station", ca_and_password[1])
    client.reconnect_delay_set(1, 1)
    client.connect("127.0.0.1", port)
    client.loop_start()
    assert subscribed.wait(30)
    return client


class Pluto:
    """A simulated Pluto, which publishes its settings every second unless `talks` is false.

    It accepts any modulation with any code rate, even if they do not form a valid MODCOD. It does
    not apply the settings in `ignored`, and does not publish those in `mute`. `told` holds the
    other status values that it publishes.
    """

    def __init__(self, port, talks=True):
        self.state = {"constel": "32apsk", "fec": "9/10", "pilots": "0", "gain": "-30"}
        self.state |= {"frame": "short", "fecmode": "variable", "gainvariable": "1"}
        self.told = {
            "stream/mode": "dvbs2-ts",
            "mute": "0",
            "dvbs2/queue": "1",
            "dvbs2/sr": "333000",
        }
        # A test can replace this function to drop or delay commands.
        self.route = lambda deliver: deliver()
        self.messages, self.history, self.ignored, self.mute = [], [], set(), set()
        self._client = mqtt_client(
            port, f"cmd/pluto/{CALL}/#", lambda *both: self.route(lambda: self._take(*both))
        )
        self._ended = threading.Event()
        if talks:
            threading.Thread(target=self._talk, daemon=True).start()

    @property
    def mcs(self):
        return f"{self.state['constel'].upper()} {self.state['fec']}"

    def _take(self, topic, text):
        key = topic.removeprefix(f"cmd/pluto/{CALL}/tx/").removeprefix("dvbs2/")
        self.messages.append((key, text))
        if key not in self.ignored:
            self.state[key] = text
            self.history.append((time.monotonic(), self.mcs))

    def _talk(self):
        while not self._ended.wait(1):
            for key, text in [one for one in self.state.items() if one[0] not in self.mute]:
                topic, text = (
                    (key, f"{float(text):.6f} dB") if key == "gain" else (f"dvbs2/{key}", text)
                )
                self._client.publish(f"dt/pluto/{CALL}/tx/{topic}", text)
            for topic, text in list(self.told.items()):
                self._client.publish(f"dt/pluto/{CALL}/tx/{topic}", text)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._ended.set()
        self._client.disconnect()
        self._client.loop_stop()


def longmynd_lines(mer_db=None, mcs="QPSK 1/2", bch_flag=1, bch_errors=0):
    """Return one cycle of the original LongMynd's status lines. No `mer_db` means no lock."""
    state, mer = (1, 0) if mer_db is None else (4, round(10 * mer_db) % 1024)
    pairs = [(1, state), (4, 20), (7, 250), (8, 3), (9, 333000), (11, 0), (12, mer), (23, bch_flag)]
    pairs += [
        (22, bch_errors),
        (21, 0),
        (13, "A 1,2"),
        (15, 0),
        (18, MODCODS.index(mcs) + 1),
        (19, 0),
    ]
    return [f"${key},{value}\n" for key, value in pairs]
