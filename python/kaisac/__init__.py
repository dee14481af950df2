# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacon tones in; the ionosphere, outage risk and link commands out.

The names in `__all__` are the public API. The subpackages may change between releases.
"""

from .blocks.beacon_source import beacon_source
from .blocks.beacon_tracker import beacon_tracker
from .blocks.displays import command_text, strip_chart
from .blocks.dvbs2 import dvbs2_decoder, dvbs2_modulator
from .blocks.dvbs2acm_command import dvbs2acm_command
from .blocks.mcs_controller import mcs_controller
from .blocks.receiver import receiver
from .blocks.recording_source import recording_source
from .blocks.stages import (
    gf_differencer,
    onset_detector,
    orbit_geometry,
    risk_estimator,
)
from .epochs import EPOCH, blank_epochs
from .problems import InputError
from .version import __version__

__all__ = [
    "EPOCH",
    "InputError",
    "__version__",
    "beacon_source",
    "beacon_tracker",
    "blank_epochs",
    "command_text",
    "dvbs2_decoder",
    "dvbs2_modulator",
    "dvbs2acm_command",
    "gf_differencer",
    "mcs_controller",
    "onset_detector",
    "orbit_geometry",
    "receiver",
    "recording_source",
    "risk_estimator",
    "strip_chart",
]
