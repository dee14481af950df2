# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that convert between epochs and float streams, for GNU Radio's standard blocks."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from ..control.ladders import load_ladder
from ..epochs import EPOCH, EPOCH_BYTES
from ..problems import InputError
from ..sensing.streams import ArcPhase, EpochBuilder, wrapped_rad
from ..settings import make_settings
from ..settings.part import unknown_name
from ..signature import takes_settings
from ..status.link_state import LinkState
from .chain_core import checked_epochs
from .shell import EPOCH_PORT, Guarded, Shell, as_epochs, tag_time_s
from .tags import Upstream

_RECORD: tuple[str, ...] = EPOCH.names or ()
# `utc_s` is left out, because a float32 resolves a Unix time only to about two minutes.
READABLE = (*(name for name in _RECORD if name != "utc_s"), "command_risk")
WRITABLE = tuple(
    name for name in _RECORD if name not in ("time_s", "utc_s", "epoch_s", "tone_1_hz", "tone_2_hz")
)


def _checked(fields: str | Collection[str], known: Collection[str]) -> tuple[str, ...]:
    names = (fields,) if isinstance(fields, str) else tuple(fields)
    if not names:
        raise InputError("fields must name at least one field")
    for name in names:
        if name not in known:
            raise InputError(unknown_name(str(name), known, "field"))
    return names


class LinkReader(Guarded):
    """A block that takes epochs, and reads the link's MCS table from their tags."""

    def __init__(self, name: str, outputs: Sequence[Any]) -> None:
        super().__init__(name, [EPOCH_PORT], outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._upstream = Upstream()
        self.mcs_names: tuple[str, ...] = ()
        self._link: LinkState | None = None

    def next_epochs(self, port_items: np.ndarray) -> np.ndarray:
        """Return the epochs up to the next change of the settings."""
        count, _ = self._upstream.read(self, len(port_items))
        if self._upstream.settings_changed:
            self._upstream.settings_changed = False
            settings = make_settings(self._upstream.settings)
            ladder = load_ladder(settings)
            self._link, self.mcs_names = LinkState(settings, ladder), ladder.names
        return checked_epochs(port_items[:count])

    def command_risk(self, epochs: np.ndarray) -> np.ndarray:
        return self._link.command_risk(epochs) if self._link else np.full(len(epochs), np.nan)


class _FieldsCore(LinkReader):
    def __init__(self, fields: tuple[str, ...], unknown: float) -> None:
        super().__init__("epoch_fields", [np.float32] * len(fields))
        self._fields, self._unknown, self._gf_phase = fields, unknown, ArcPhase()

    def _values(self, name: str, epochs: np.ndarray) -> np.ndarray:
        if name == "command_risk":
            return self.command_risk(epochs)
        if name == "gf_phase_rad":
            return self._gf_phase.since_arc_start_rad(epochs)
        if name in ("phase_1_rad", "phase_2_rad"):
            return wrapped_rad(epochs[name])
        return epochs[name]

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        epochs = self.next_epochs(inputs[0])
        values = {name: self._values(name, epochs) for name in set(self._fields)}
        for name, output in zip(self._fields, outputs, strict=True):
            output[: len(epochs)] = np.where(np.isnan(values[name]), self._unknown, values[name])
        return len(epochs)


class epoch_fields(Shell):
    """Outputs a float stream for each named field of the epochs, with one value for each epoch.

    The parameter `unknown` is the number to output while a field has no value.

    A float32 is too coarse for an accumulated phase, so `phase_1_rad` and `phase_2_rad` are wrapped
    to plus or minus pi. Each is measured against an ideal carrier at the tone's nominal frequency.
    `gf_phase_rad` is not wrapped, but starts from zero in each arc.
    """

    def __init__(self, fields: Collection[str], *, unknown: float = float("nan")) -> None:
        names = _checked(fields, READABLE)
        super().__init__([EPOCH.itemsize], [gr.sizeof_float] * len(names))
        self.wrap(_FieldsCore(names, float(unknown)))


class _FloatsCore(Guarded):
    def __init__(self, builder: EpochBuilder) -> None:
        super().__init__("epochs_from_floats", [np.float32] * len(builder.fields), [EPOCH_PORT])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._builder, self._taken = builder, 0

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        self._taken = len(inputs[0])
        for tag in self.get_tags_in_window(0, 0, self._taken):
            if str(tag.key) != "rx_time":
                continue
            if (later := tag.offset - self.nitems_read(0)) > 0:
                self._taken = min(self._taken, later)
            else:
                self._builder.set_utc(float(tag_time_s(tag)))
        epochs = self._builder.add([values[: self._taken] for values in inputs])
        as_epochs(outputs[0]).view(EPOCH_BYTES)[: len(epochs)] = epochs.view(EPOCH_BYTES)
        return len(epochs)

    def consume_items(self, count: int) -> None:
        self.consume_each(self._taken)


@takes_settings
class epochs_from_floats(Shell):
    """Makes epochs from float streams, so that your own PLL or level meter can feed the chain.

    The block has one input for each named field, such as `phase_1_rad`, `phase_2_rad`, `cn0_1_dbhz`
    or `level_db`. NaN means unknown. The values arrive at `rate_hz`, and are averaged over each
    epoch. By default there is one value for each epoch. A phase may be wrapped, provided that it
    changes by less than pi from one value to the next.
    """

    SETTINGS = ("tones_hz", "epoch_s")

    def __init__(
        self, *, fields: Collection[str], rate_hz: float | None = None, **values: Any
    ) -> None:
        settings, names = make_settings(values, self.SETTINGS), _checked(fields, WRITABLE)
        builder = EpochBuilder(names, settings, rate_hz)
        super().__init__([gr.sizeof_float] * len(names))
        self.wrap(_FloatsCore(builder))
