# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the settings that a transmitter reports with those that it was commanded to use."""

import math
import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from .decoders import number_in, says
from .description import Control, Output, Scalar
from .ports import Message, Port

_SETTLING_S = 0.5  # A reported value can be this old even on a fast connection.
# A warning is raised if the transmitter reports a setting other than the commanded one for this
# long. The wait avoids warnings about the brief intermediate states of an MCS change.
_TRANSIENT_S = 1.5
# A new MCS goes on the air only after the frames in the transmitter's queue have been sent. That
# delay varies, so it is estimated as the longest one seen in this many seconds.
_QUEUE_MEMORY_S = 60.0
# The queue's delay is capped at this value, so that an absurd report cannot push `command_delay_s`
# out of its valid range.
_LONGEST_QUEUE_S = 300.0
_NEVER = "", -math.inf


def _reads_as(text: str, control: Control, value: Scalar) -> bool:
    is_near = not isinstance(value, str) and abs(number_in(text) - value) < control.tolerance
    return is_near or says(text, value)


@dataclass
class _Setting:
    value: Scalar
    since_s: float
    # Earlier commanded values, each with the time at which it was replaced.
    earlier: deque[tuple[Scalar, float]] = field(default_factory=deque)
    wrong_s: float = math.inf  # when the reports began to show a value that was not commanded


class ReadBack:
    """Checks the settings that a transmitter reports against the commanded ones.

    One thread supplies the commands and the reports. Any thread may query the result.
    """

    def __init__(self, output: Output | None, reads: list[str], port: Port) -> None:
        self._output, self.reads, self._port = output, reads, port
        self._settings: dict[Control, _Setting] = {}
        # The latest text of each topic or OID, and when it arrived.
        self._received: dict[str, tuple[str, float]] = {}
        # Recent (delay, time of report) pairs, where the delay is how long a frame waits in the
        # transmitter's queue. They are in descending order of delay, so the first is the peak.
        self._queues: deque[tuple[float, float]] = deque()
        self._lock = threading.Lock()

    def _lag_s(self) -> float:
        """Return how long a command may take to show in the reports.

        This allows three round trips: the command may wait for another request, be lost once, and
        only then be read back.
        """
        return _SETTLING_S + 3 * self._port.round_trip_s

    def expect(self, messages: Iterable[Message], now_s: float) -> None:
        with self._lock:
            for control, value in dict(messages).items():
                setting = self._settings.setdefault(control, _Setting(value, now_s))
                if value != setting.value:
                    setting.earlier.append((setting.value, now_s))
                    setting.value, setting.since_s = value, now_s
                while setting.earlier and setting.earlier[0][1] < now_s - self._lag_s():
                    setting.earlier.popleft()

    def receive(self, name: str, text: str, now_s: float) -> None:
        with self._lock:
            # If the transmitter has been silent and then reports a wrong value, warn without the
            # usual delay. Otherwise the link would seem healthy for a moment, after the warning
            # about the silence has ended and before the warning about the value begins.
            was_silent = name in self._received and self.text(name, now_s) is None
            wrong_s = now_s - _TRANSIENT_S if was_silent else now_s
            self._received[name] = text, now_s
            for control, setting in self._settings.items():
                if control.read == name:
                    values = setting.value, *(value for value, _ in setting.earlier)
                    is_right = any(_reads_as(text, control, value) for value in values)
                    setting.wrong_s = math.inf if is_right else min(setting.wrong_s, wrong_s)
            if self._output and self._output.queue and name == self._output.queue.read:
                while self._queues and self._queues[-1][0] <= self._queue_s():
                    self._queues.pop()
                self._queues.append((self._queue_s(), now_s))
                while self._queues[0][1] < now_s - _QUEUE_MEMORY_S:
                    self._queues.popleft()

    def forget(self) -> None:
        """Treat the transmitter as silent until its next report."""
        with self._lock:
            self._received = {name: (text, -math.inf) for name, (text, _) in self._received.items()}

    def text(self, name: str, now_s: float) -> str | None:
        """Return the latest value of this topic or OID, or None if there is no recent one."""
        text, received_s = self._received.get(name, _NEVER)
        return text if now_s < received_s + self._port.patience_s else None

    def symbol_rate_hz(self) -> float | None:
        queue = self._output and self._output.queue
        rates = queue.symbol_rates if queue else ()
        rates_hz = (one.scale * number_in(self._received.get(one.read, _NEVER)[0]) for one in rates)
        return next((rate_hz for rate_hz in rates_hz if 0 < rate_hz < math.inf), None)

    def _queue_s(self) -> float:
        """Return how long the transmitter needs to send the frames in its queue."""
        if not (
            self._output and (queue := self._output.queue) and (rate_hz := self.symbol_rate_hz())
        ):
            return 0.0
        frames = number_in(self._received.get(queue.read, _NEVER)[0])
        return min(frames * queue.frame_symbols / rate_hz, _LONGEST_QUEUE_S) if frames > 0 else 0.0

    def longest_queue_s(self) -> float:
        with self._lock:
            return self._queues[0][0] if self._queues else 0.0

    def confirms(self, messages: Iterable[Message], now_s: float, on_air: bool = False) -> bool:
        """Return whether the transmitter has reported these values.

        With `on_air`, the frames that were queued before the change must also have been sent.
        """
        with self._lock:
            wait_s = self._queue_s() if on_air else 0
            return all(
                (setting := self._settings.get(control))
                and setting.value == value
                and (text := self.text(control.read, now_s)) is not None
                and _reads_as(text, control, value)
                and self._received[control.read][1] >= setting.since_s + wait_s
                for control, value in dict(messages).items()
            )

    def differences(self, now_s: float) -> list[str]:
        with self._lock:
            return [
                f"{control.read} is '{text:.30}' and not '{setting.value}'"
                for control, setting in self._settings.items()
                if now_s >= setting.wrong_s + _TRANSIENT_S
                and (text := self.text(control.read, now_s)) is not None
                and not _reads_as(text, control, setting.value)
            ]

    def unmet_needs(self, now_s: float) -> list[str]:
        """Describe each reported value that keeps the transmitter off the air.

        The station only reads these values and never writes them, so the operator must fix them.
        """
        return [
            f"{need.read} is '{text:.30}' and not {' or '.join(f'{v!r}' for v in need.values)}"
            for need in (self._output.needs if self._output else ())
            if (text := self.text(need.read, now_s)) is not None
            and not any(says(text, value) for value in need.values)
        ]

    def mcs(self, now_s: float) -> str | None:
        """Return the transmitter's reported MCS. Return None if it reports none or is off air."""
        if not self._output or self.unmet_needs(now_s):
            return None
        texts = [self.text(part.read, now_s) or "" for part in self._output.parts]
        rungs = self._output.rungs.items()
        return next((name for name, state in rungs if all(map(says, texts, state))), None)
