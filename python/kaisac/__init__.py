# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacon tones in; the ionosphere, outage risk and link commands out.

The names in `__all__` are the public API. The subpackages may change between releases.
"""

import importlib
from typing import Any

from . import grc, kaisac_python  # noqa: F401  (a broken build must fail here, not at the first block)

# Each is imported when it is first used, since the blocks bring SciPy with them.
_HOMES = {
    "EPOCH": "epochs",
    "InputError": "problems",
    "LinkAdvisor": "advisor",
    "__version__": "version",
    "beacon_source": "blocks.beacon_source",
    "beacon_tracker": "blocks.beacon_tracker",
    "blank_epochs": "epochs",
    "command_field": "blocks.displays",
    "command_text": "blocks.displays",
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
    "strip_chart": "blocks.displays",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
