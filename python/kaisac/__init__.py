# SPDX-License-Identifier: GPL-3.0-or-later
"""Sense the ionosphere and rain on a Ka-band beacon, and adapt a link to them.

>>> from gnuradio import kaisac
>>> scenario = kaisac.simulate(flare_tecu=3)   # or a recording, a log, or your own arrays
>>> result = kaisac.run(scenario)
>>> result.epochs["dvtec_tecu"], result.commands, result.plot()
>>> kaisac.compare({"mine": lambda now: 0 if now.alarm else now.clear_sky_rung})

docs/tutorials/python.md describes `run`, `simulate` and `compare`. The classes with lower-case
names are GNU Radio blocks. `LinkAdvisor` chooses the MCS one step at a time, without a flowgraph.

The names in `__all__` are the public API. The subpackages may change between releases.
"""

import importlib
from typing import Any

# The C++ module is imported here, so that a broken build fails at once.
from . import grc, kaisac_python  # noqa: F401

# The module that defines each public name. A module is imported on first use, because the blocks
# import SciPy, which is slow.
_MODULES = {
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
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
