# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the four properties of docs/explanation/input-faults.md on random input histories.

Each property is a function that takes a seed, and raises AssertionError if the history from that
seed is a counter-example.
"""

from dataclasses import dataclass

import numpy as np
from gnuradio import kaisac
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.control.chain import FROM_ESTIMATOR, Chain
from gnuradio.kaisac.epochs import HEALTH, LEVEL_KINDS
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.status.watch import link_codes
from scipy import signal

ESN0_DB, CN0_DBHZ, LEVEL_DBM, HOUR_S = 15.0, 52.0, -60.0, 3600.0
SETTINGS = make_settings(
    {"ladder": "dvbs2", "esn0_db": ESN0_DB, "uplink_hz": 29.5e9, "system_noise_k": 0}
)
USABLE = HEALTH["good"], HEALTH["ceiling"]


@dataclass
class Input:
    """Describes how a beacon receiver or a modem measures the loss. Faults modify the arrays."""

    every: int  # epochs from one reading to the next
    digit_db: float  # the step to which readings are rounded
    filter_s: float  # the time constant of the input's smoothing filter
    noise_db: np.ndarray
    error_db: np.ndarray
    silent: np.ndarray
    hung: np.ndarray
    floor_db: float = np.inf  # the depth of the noise floor below the clear-sky level


class History:
    """A simulated channel that is measured by a beacon receiver, a modem or both.

    Two histories with the same seed are identical until one of them is modified.
    """

    def __init__(self, seed, seconds, steps_s, inputs=None, digits_db=(0.01, 0.1, 0.1, 0.3, 1)):
        self.random = random = np.random.default_rng(seed)
        self.step_s = float(random.choice(steps_s))
        self.time_s = np.arange(0, seconds, self.step_s)
        self.rain_db, self.link_db = np.zeros((2, len(self.time_s)))
        self._scintillation = self._filtered(random.standard_normal(len(self.time_s)), 2, True)
        self.unlocked, self.on_floor, self.lost, self.failed = np.zeros((4, len(self.time_s)), bool)
        self.is_level, self.zeros_first = random.random() < 0.5, 0
        self.inputs = inputs or [("beacon",), ("modem",), *[("beacon", "modem")] * 2][seed % 4]
        self.beacon = self._input("beacon", random.uniform(0.02, 0.1), digits_db)
        self.modem = self._input("modem", random.uniform(0.1, 0.3), digits_db)

    def _input(self, name, noise_db, digits_db):
        random, count = self.random, len(self.time_s)
        return Input(
            int(random.choice([1, 1, 3, 10])) if self.step_s < 1 else 1,
            float(random.choice(digits_db)),
            float(random.choice([0, 0, random.uniform(0.2, 1.5)])),
            noise_db * random.standard_normal(count) + random.uniform(-0.5, 0.5),
            np.zeros(count),
            np.full(count, name not in self.inputs),
            np.zeros(count, bool),
        )

    def _filtered(self, values, time_s, keep_variance=False):
        keep = np.exp(-self.step_s / time_s) if time_s else 0.0
        if keep_variance:
            return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], values)
        return signal.lfilter([1 - keep], [1, -keep], values - values[0]) + values[0]

    def during(self, first_s, last_s=np.inf):
        return (self.time_s >= first_s) & (self.time_s < last_s)

    def shower(self, middle_s, half_width_s, depth_db):
        self.rain_db += depth_db * np.exp(-(((self.time_s - middle_s) / half_width_s) ** 2))

    def _read(self, one, loss_db):
        read_db = 10 * np.log10(10 ** (-loss_db / 10) + 10 ** (-one.floor_db / 10))
        read_db = self._filtered(read_db + one.noise_db + one.error_db, one.filter_s)
        read_db = np.round(read_db / one.digit_db) * one.digit_db
        rows = np.arange(len(read_db))
        read_db = read_db[np.maximum.accumulate(np.where(one.hung, 0, rows))]
        return np.where(one.silent | (rows % one.every > 0), np.nan, read_db.round(2))

    def epochs(self):
        epochs = kaisac.blank_epochs(len(self.time_s))
        epochs["time_s"], epochs["epoch_s"], epochs["tone_1_hz"] = self.time_s, self.step_s, 19.7e9
        loss_db = self.rain_db + 0.08 * (1 + self.rain_db) ** 0.42 * self._scintillation
        level_db = self._read(self.beacon, loss_db)
        if self.is_level:
            epochs["level_db"] = LEVEL_DBM + level_db
            epochs["level_db"][: self.zeros_first] = 0
            epochs["level_kind"] = LEVEL_KINDS.index("level")
        else:
            epochs["cn0_1_dbhz"] = np.where(level_db > -32, CN0_DBHZ + level_db, np.nan)
        esn0_db = ESN0_DB + self._read(self.modem, loss_db + self.link_db)
        epochs["reports"] = reported = np.isfinite(esn0_db)
        epochs["esn0_db"] = np.where(self.unlocked | (esn0_db < -3), np.nan, esn0_db)
        epochs["modem_health"] = HEALTH["floor"] * (self.on_floor & reported)
        epochs["lost_rung"] = native.unnamed_rung * ((self.lost | self.failed) & reported)
        epochs["link_down"] = native.most_frames_lost * (self.failed & reported)
        return epochs

    def run(self):
        return Chain(SETTINGS, stages=FROM_ESTIMATOR).process(self.epochs())

    def add_faults(self, first_s, last_s, names=None):
        """Add one to three random faults between `first_s` and `last_s`, and describe them.

        About half of the faults last until `last_s`.
        """
        random, added = self.random, []
        for name in random.choice(names or FAULTS, random.integers(1, 4), replace=False):
            start_s = random.uniform(first_s, (first_s + last_s) / 2)
            end_s = last_s if random.random() < 0.5 else random.uniform(start_s, last_s)
            self._add_fault(name, start_s, end_s)
            added.append(f"{name} from {start_s:.0f} to {end_s:.0f} s")
        return added

    def _add_fault(self, name, start_s, end_s):
        random, during = self.random, self.during(start_s, end_s)
        source, _, kind = name.partition(" ")
        one = self.beacon if source == "beacon" else self.modem
        # A level change starts and ends either suddenly, or with a ramp that takes up to a third of
        # the fault's duration.
        in_s, out_s = random.choice([0, 1], 2) * random.uniform(0, (end_s - start_s) / 3, 2) + 1e-6
        edges_s = [start_s, start_s + in_s, end_s - out_s, end_s]
        change_db = random.uniform(2, 12) * np.interp(self.time_s, edges_s, [0, 1, 1, 0]) * during
        now_and_then = during & (random.random(len(during)) < random.choice([0.01, 0.1, 1]))
        match kind:
            case "reads high":
                one.error_db += change_db
            case "reads low":
                one.error_db -= change_db
            case "spikes":
                one.error_db += 20 * during * (random.random(len(during)) < 0.01)
            case "hangs":
                one.hung |= during
            case "is silent":
                one.silent |= now_and_then
            case "has interference":
                self.link_db += change_db
            case "has no lock":
                self.unlocked |= now_and_then
            case "is on its floor":
                self.on_floor |= during
            case "loses a frame":
                self.lost |= now_and_then
            case "loses its frames":
                self.failed |= now_and_then


_OF_EITHER = ("reads high", "reads low", "spikes", "hangs", "is silent")
_OF_MODEM = ("has interference", "has no lock", "is on its floor", "loses a frame")
FAULTS = [f"beacon {kind}" for kind in _OF_EITHER]
FAULTS += [f"modem {kind}" for kind in (*_OF_EITHER, *_OF_MODEM, "loses its frames")]


def has_reading(epochs):
    beacon = np.isfinite(np.fmax(epochs["level_db"], epochs["cn0_1_dbhz"]))
    return beacon, epochs["reports"] > 0


def losing_an_input_raises_nothing(seed):
    def made():
        history = History(seed, 900, (0.1, 0.25, 1, 1))
        lost_s = history.random.uniform(450, 600)
        history.shower(600, history.random.uniform(80, 200), history.random.uniform(0, 35))
        history.modem.floor_db = history.random.choice([np.inf, np.inf, 12])
        faults = history.add_faults(100, lost_s)
        # The rain stays constant once the input is lost, and the faults stay constant from 100 s
        # earlier. The remaining readings therefore give no valid reason to raise the MCS.
        last = np.searchsorted(history.time_s, lost_s)
        history.rain_db[last:] = history.rain_db[last]
        last -= round(100 / history.step_s)
        for values in (history.link_db, history.unlocked, history.on_floor):
            values[last:] = values[last]
        for one in (history.beacon, history.modem):
            for values in (one.hung, one.silent, one.error_db):
                values[last:] = values[last]
        return history, history.during(lost_s), faults

    kept, after, faults = made()
    kept = kept.run()
    for lost in (("beacon",), ("modem",), ("beacon", "modem")):
        history = made()[0]
        for name in lost:
            getattr(history, name).silent |= after
        epochs, where = history.run(), f"without {lost}, after {faults}"
        beacon, modem = has_reading(epochs)
        silence = ~(beacon | modem)[1:]
        assert (np.diff(epochs["rung"])[silence] <= 0).all(), f"a faster MCS {where}"
        assert (np.diff(epochs["uplink_db"])[silence] <= 0).all(), f"more power {where}"
        down = epochs["link_down"] > 0
        assert not epochs["rung"][down].any(), f"a fast MCS on a link that is down {where}"
        assert not (down[:-1] & ~down[1:] & silence).any(), f"link_down ends {where}"
        for verdict in ("unlocked", "floor"):
            said = (epochs["modem_health"] == HEALTH[verdict]) & (
                history.on_floor | (verdict == "unlocked")
            )
            ended = said[:-1] & (epochs["modem_health"][1:] != HEALTH[verdict])
            assert not (ended & ~modem[1:]).any(), f"{verdict} ends {where}"
        # The Es/N0 estimate may keep its last value, or rise as high as it does in the run that
        # keeps all of its inputs. The tolerance is 1 dB.
        first = after.argmax()
        allowed_db = np.fmax.reduce(kept["link_esn0_db"][first - 1 :])
        assert not (epochs["link_esn0_db"][after] > allowed_db + 1).any(), f"a better link {where}"


def verdicts(epochs, name):
    """Return the set of faults that were detected in an input at any time."""
    found = {one for one in ("frozen", "floor") if (epochs[f"{name}_health"] == HEALTH[one]).any()}
    return found | {"step"} if epochs["level_step_db"][-1] > 0 else found


def a_verdict_is_the_same_at_any_rate_and_rounding(seed):
    """Check that a fault is classified correctly at a random sampling rate and rounding.

    Only the rates and roundings that leave the fault visible are drawn. The exceptions are listed
    in docs/explanation/input-faults.md.
    """
    fault, random = ("none", "step", "frozen", "floor")[seed % 4], np.random.default_rng([seed, 1])
    name = "modem" if fault in ("none", "frozen") and random.random() < 0.5 else "beacon"
    steps_s = {"none": (0.25, 1, 10, 60), "step": (0.05, 0.1, 0.25, 1)}.get(fault, (0.25, 1, 10))
    digits_db = (0.01, 0.1, 0.3, 1) if fault in ("none", "step") else (0.01, 0.1)
    step_s = random.choice(steps_s)
    unit_s = max(step_s, 1) * 300
    history = History(seed, 10 * unit_s, [step_s], (name,), digits_db)
    one, history.is_level = getattr(history, name), True
    if fault == "floor":
        one.floor_db = random.uniform(10, 25)
        history.shower(6 * unit_s, unit_s, 80)
    else:
        history.shower(5 * unit_s, random.uniform(150, 300), random.uniform(0, 4.5))
    if fault == "step":
        one.every = min(one.every, round(1 / step_s))
        size_db = random.uniform(5, 12)
        one.error_db += size_db * history.during(random.uniform(4, 6) * unit_s)
    elif fault == "frozen":
        one.hung |= history.during(7 * unit_s)
    epochs = history.run()
    how = f"{name} each {step_s * one.every} s, in {one.digit_db} dB, filtered by {one.filter_s} s"
    assert verdicts(epochs, name) == {fault} - {"none"}, how
    if fault == "step":
        assert abs(epochs["level_step_db"][-1] - size_db) < 1 + one.digit_db, how


def every_fault_is_forgotten(seed):
    clean, faulty = (History(seed, 5.25 * HOUR_S, (2, 10, 10, 30)) for _ in range(2))
    faults = faulty.add_faults(3 * HOUR_S, 4 * HOUR_S)
    after, whole_db = clean.during(5 * HOUR_S), 1 in (clean.beacon.digit_db, clean.modem.digit_db)
    clean, faulty = clean.run()[after], faulty.run()[after]
    # The filters of the two runs have processed different noise, so near a threshold their commands
    # can differ by one MCS.
    assert abs(np.mean(faulty["link_esn0_db"] - clean["link_esn0_db"])) < 0.5, faults
    # An input that rounds to whole dB may stay constant in the clean run. Its rounding is then
    # detected only in the faulty run, so the two runs' commands are not compared.
    if not whole_db:
        assert abs(np.mean(faulty["rung"] - clean["rung"])) <= 1, faults
        assert faulty["uplink_db"].mean() < clean["uplink_db"].mean() + 0.2, faults
    ladder = Chain(SETTINGS, stages=FROM_ESTIMATOR).controller.ladder
    codes = [
        link_codes(run[-1:].copy(), SETTINGS, ladder) - {"link_differs"} for run in (clean, faulty)
    ]
    assert codes[1] <= codes[0], faults


def power_needs_evidence(seed):
    history = History(seed, 4 * HOUR_S, (2, 10, 10))
    random = history.random
    history.beacon.floor_db = random.choice([np.inf, random.uniform(8, 30)])
    is_wet = random.random() < 0.75
    if is_wet:  # The loss may never end, as when the dish is blown off.
        end_s = random.choice([random.uniform(HOUR_S, 2 * HOUR_S), 9 * HOUR_S])
        history.rain_db += np.interp(
            history.time_s, [1000, 2000, end_s, end_s + 1000], [0, 1, 1, 0]
        ) * random.uniform(3, 60)
        faults = history.add_faults(600, 4 * HOUR_S)
    else:
        harmless = [
            f"{name} {kind}" for name in ("beacon", "modem") for kind in ("hangs", "is silent")
        ]
        faults = history.add_faults(600, 4 * HOUR_S, harmless)
        history.zeros_first = random.integers(6) if "beacon" in history.inputs else 0
    epochs = history.run()
    by_modem = epochs["beacon_health"] == HEALTH["none"]
    beacon, modem = has_reading(epochs)
    health = np.where(by_modem, epochs["modem_health"], epochs["beacon_health"])
    measured = np.where(by_modem, modem, beacon) & np.isin(health, USABLE)
    power_db = epochs["uplink_db"].astype(float)
    assert (np.diff(power_db)[~measured[1:]] <= 0).all(), f"more power with no reading: {faults}"
    wet_s = np.maximum.accumulate(
        np.where(measured & (epochs["attenuation_db"] > 0), history.time_s, -np.inf)
    )
    assert not power_db[history.time_s - wet_s > HOUR_S].any(), f"held for over an hour: {faults}"
    # A noisy input occasionally shows a little attenuation, so a small mean power is allowed.
    if not is_wet and max(history.beacon.digit_db, history.modem.digit_db) < 0.3:
        assert power_db.mean() < 0.5, f"power in a clear sky: {faults}"


PROPERTIES = (
    losing_an_input_raises_nothing,
    a_verdict_is_the_same_at_any_rate_and_rounding,
    every_fault_is_forgotten,
    power_needs_evidence,
)
