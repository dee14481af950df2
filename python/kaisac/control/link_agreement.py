# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that a controller has the same link settings as the estimator that feeds it.

The estimator's margin is relative to its own Es/N0 and MCS table. A controller with different
values could command an MCS that the link cannot carry.
"""

import os
from typing import Any

import numpy as np

from ..epochs import HEALTH
from ..problems import InputError
from ..settings.link import LADDERS, LadderSettings
from .ladders import plain_name

_ROUNDING_DB = 0.01


def _canonical_value(settings: LadderSettings, name: str) -> Any:
    """Return a setting's value in a form that does not depend on how it was written."""
    value = getattr(settings, name)
    if name == "ladder" and value not in LADDERS:
        return os.path.realpath(value)
    if name == "rungs":
        return set(map(plain_name, value.replace(";", ",").split(","))) - {""}
    return value


def check_link_settings(
    estimator: str, estimators: LadderSettings, controller: str, controllers: LadderSettings
) -> None:
    """Raise InputError if the controller was given a link setting unlike the estimator's."""
    for name in controllers.LINK:
        if name in controllers.given and _canonical_value(estimators, name) != _canonical_value(
            controllers, name
        ):
            has = "was given" if name in estimators.given else "has the default"
            raise InputError(
                f"{estimator} {has} {name} = {getattr(estimators, name)!r}, but {controller} was "
                f"given {getattr(controllers, name)!r}. Give it to {estimator} alone, which passes "
                "it on."
            )


def check_link_epochs(epochs: np.ndarray, controller: str, settings: LadderSettings) -> None:
    """Raise InputError if the controller assumes a better link than the epochs show.

    This check is for epochs that arrive without the estimator's settings, such as from a file.
    """
    stated_db = epochs["link_esn0_db"]
    excess_db = (
        settings.esn0_db + settings.base_margin_db - epochs["margin_required_db"] - stated_db
    )
    # Two kinds of epoch cannot be checked:
    # - Epochs from release 1.0, whose `link_esn0_db` is 0.
    # - Epochs with a modem, if the controller has the paper's MCS table. A mismatch then matters
    #   only if the estimator had another table, and these epochs do not show whether it had.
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
