# SPDX-License-Identifier: GPL-3.0-or-later
"""Sense the ionosphere and rain on a Ka-band beacon, and adapt a link to them.

>>> from gnuradio import kaisac
>>> sky = kaisac.simulate(flare_tecu=3)        # or a recording, a log, or your own arrays
>>> result = kaisac.run(sky)
>>> result.epochs["dvtec_tecu"], result.commands, result.plot()
>>> kaisac.compare({"mine": lambda now: 0 if now.alarm else now.clear_sky_rung})

`run`, `simulate` and `compare` are described in docs/tutorials/python.md. The lower-case classes are GNU
Radio blocks, and `LinkAdvisor` makes the link's decision a step at a time.

The names in `__all__` are the public API. The subpackages may change between releases.
"""

import importlib
from typing import Any

from . import grc, kaisac_python  # noqa: F401  (a broken build must fail here, not at the first block)

# Each is imported when it is first used, since the blocks bring SciPy with them.
_HOMES = {
    "Comparison": "api.comparing",
    "EPOCH": "epochs",
    "InputError": "problems",
    "LinkAdvisor": "advisor",
    "PolicyInput": "control.own_policy",
    "Result": "api.running",
    "Simulation": "api.simulation",
    "__version__": "version",
    "beacon_source": "blocks.beacon_source",
    "beacon_tracker": "blocks.beacon_tracker",
    "blank_epochs": "epochs",
    "command_field": "blocks.displays",
    "command_text": "blocks.displays",
    "compare": "api.comparing",
    "dvbs2_decoder": "blocks.dvbs2",
    "dvbs2_modulator": "blocks.dvbs2",
    "dvbs2_receiver": "blocks.dvbs2",
    "dvbs2acm_command": "blocks.dvbs2acm_command",
    "epoch_fields": "blocks.fields",
    "epochs_from_floats": "blocks.fields",
    "gf_differencer": "blocks.stages",
    "gnss_source": "blocks.gnss_source",
    "link_monitor": "blocks.link_monitor",
    "mcs_controller": "blocks.stages",
    "onset_detector": "blocks.stages",
    "orbit_geometry": "blocks.stages",
    "receiver": "blocks.receiver",
    "recording_source": "blocks.recording_source",
    "risk_estimator": "blocks.stages",
    "run": "api.running",
    "simulate": "api.simulation",
    "strip_chart": "blocks.displays",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
