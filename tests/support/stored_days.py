# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds synthetic epochs to a station's archive, and reads the results pages that it writes."""

import json
import re

from gnuradio import kaisac
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.epochs import HEALTH
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.station.archive import Archive
from gnuradio.kaisac.station.day_results import take_over
from gnuradio.kaisac.station.days import DayFolders

SETTINGS = make_settings({"ladder": "dvbs2", "esn0_db": 15, "tones_hz": 19.7e9})
LADDER = load_ladder(SETTINGS)


def start_archive(out):
    """Open an archive in the same way as a station does when it starts."""
    out.mkdir(exist_ok=True)
    return Archive(DayFolders(out), SETTINGS, LADDER, take_over(out))


def link_epochs(utc_s, start_utc_s, epoch_s, fade_db=0.0, reason="none"):
    epochs = kaisac.blank_epochs(len(utc_s))
    epochs["utc_s"], epochs["time_s"], epochs["epoch_s"] = utc_s, utc_s - start_utc_s, epoch_s
    epochs["tone_1_hz"], epochs["locked_1"], epochs["beacon_health"] = 19.7e9, 1, HEALTH["good"]
    epochs["fade_db"] = epochs["margin_required_db"] = epochs["attenuation_db"] = fade_db
    epochs["cn0_1_dbhz"], epochs["link_esn0_db"] = 52 - fade_db, 15 - fade_db
    epochs["rung"] = rungs = LADDER.best_rungs(epochs["margin_required_db"] + 0.5)
    epochs["efficiency_bps_hz"], epochs["pilot_fraction"] = LADDER.efficiency_bps_hz[rungs], 0.02
    epochs["modem_health"] = HEALTH["unlocked"] if reason == "no_lock" else 0
    return epochs


def page_data(text):
    """Return the summary figures of a results page, by label, and the data of its timeline."""
    data = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', text, re.S)[1])
    return dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", text)), data
