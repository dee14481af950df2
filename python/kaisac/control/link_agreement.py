# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that a controller assumes the same link as the estimator that feeds it.

The estimator gives a margin against its own Es/N0 and MCS table. A controller with others would
command a rate that the link cannot carry.
"""

import os
from typing import Any

import numpy as np

from ..epochs import HEALTH
from ..problems import InputError
from ..settings.link import LADDERS, LadderSettings
from .ladders import plain_name

_ROUNDING_DB = 0.01


def _meaning(settings: LadderSettings, name: str) -> Any:
    """Return a value in a form that does not depend on how it was spelt."""
    value = getattr(settings, name)
    if name == "ladder" and value not in LADDERS:
        return os.path.realpath(value)
    if name == "rungs":
        return set(map(plain_name, value.replace(";", ",").split(","))) - {""}
    return value


def check_link_settings(
    estimator: str, estimators: LadderSettings, controller: str, controllers: LadderSettings
) -> None:
    """Raise InputError if the controller was given a value that the estimator does not have."""
    for name in controllers.LINK:
        if name in controllers.given and _meaning(estimators, name) != _meaning(controllers, name):
            has = "was given" if name in estimators.given else "has the default"
            raise InputError(
                f"{estimator} {has} {name} = {getattr(estimators, name)!r}, but {controller} was "
                f"given {getattr(controllers, name)!r}. Give it to {estimator} alone, which passes "
                "it on."
            )


def check_link_epochs(epochs: np.ndarray, controller: str, settings: LadderSettings) -> None:
    """Raise InputError if the controller takes the link to be better than the epochs say.

    This is for epochs that come without the estimator's settings, as from a file.
    """
    stated_db = epochs["link_esn0_db"]
    excess_db = (
        settings.esn0_db + settings.base_margin_db - epochs["margin_required_db"] - stated_db
    )
    # Release 1.0 stored no Es/N0, and the paper's table does not depend on a modem's.
    applies = (stated_db != 0) & (
        (settings.ladder != "paper") | (epochs["modem_health"] == HEALTH["none"])
    )
    if (wrong := applies & (excess_db > _ROUNDING_DB)).any():
        raise InputError(
            f"{controller} has ladder = {settings.ladder!r} and esn0_db = {settings.esn0_db:g}, "
            f"which make the link {excess_db[wrong][0]:.1f} dB better than risk_estimator found "
            "it. A file of epochs does not keep the link's settings, so give the controller those "
            "that the estimator had."
        )
