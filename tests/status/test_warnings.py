# SPDX-License-Identifier: GPL-3.0-or-later
"""Every warning reaches every outlet, and has its row."""

import ast
import json
import re
import string
import time
from types import SimpleNamespace

import numpy as np
from gnuradio.kaisac.cli.status import StatusDisplay
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.problems import Notice
from gnuradio.kaisac.results.findings import Findings
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.station.station import Station
from gnuradio.kaisac.status.watch import Watch
from gnuradio.kaisac.warnings import WARNINGS
from gnuradio.kaisac.web.page import Page

from support.radio import get, metrics
from support.runs import ROOT, Outcome
from support.signals import epoch_times, process, tracked

CODES = set(WARNINGS)


def raised_in_the_source():
    """Yield the code, the case and the names of the figures in each call of `warning`."""
    for path in (ROOT / "python").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text())):
            match call:
                case ast.Call(
                    func=ast.Name("warning") | ast.Attribute(value=ast.Name("recording")),
                    args=[ast.Constant(code), *case],
                ):
                    yield code, case, {keyword.arg for keyword in call.keywords}


def test_every_warning_in_the_registry_can_be_raised_with_the_figures_of_its_message():
    raised = list(raised_in_the_source())
    tested = {code for code, entry in WARNINGS.items() if entry.conditions}
    assert tested | {code for code, _, _ in raised} == CODES
    for code, case, figures in raised:
        message = WARNINGS[code].message
        templates = message if isinstance(message, dict) else {"": message}
        if not case or isinstance(case[0], ast.Constant):
            templates = {code: templates[case[0].value if case else ""]}
        for template in templates.values():
            wanted = {name for _, name, _, _ in string.Formatter().parse(template) if name}
            assert template and wanted - {"subject"} == figures - {"subject"}, code


def test_every_warning_reaches_every_outlet_and_has_its_row(tmp_path, capsys):
    settings = make_settings({"driver": "simulated", "tones_hz": 19.7e9})
    station = Station(settings, tmp_path, SimpleNamespace(send=lambda *_: None), forget=True)
    page = Page(("127.0.0.1", 0), tmp_path, settings, station.ladder)
    station.front.start()
    try:
        while np.isnan(station.time_s):
            time.sleep(0.1)
        StatusDisplay(1, page.url).warn(station.check([Notice(code, "Why.") for code in CODES]))
        page.show(status := station.status(), station.faults.current(), station.page_fields())
        served, shown = metrics(page.url), json.loads(get(f"{page.url}now.json"))
        help_page = get(f"{page.url}troubleshooting.html")
    finally:
        station.stop()
        page.close()
    day = Outcome(0, "", "", next(tmp_path.iterdir()))
    log = [json.loads(line) for line in (day.folder / "log.jsonl").read_text().splitlines()]
    outlets = {
        "terminal": re.findall(
            r"\((\w+)\): .*troubleshooting.html#\1$", capsys.readouterr().err, re.M
        ),
        "status": status["warnings"],
        "metrics": [key.split()[1] for key in served if key.startswith("kaisac_warning")],
        "page": [warning["code"] for warning in shown["warnings"]],
        "summary": day.warnings,
        "began": [event["code"] for event in log if event["event"] == "warning_began"],
        "ended": [event["code"] for event in log if event["event"] == "warning_ended"],
        "served rows": CODES & set(re.findall(r'<tr id="(\w+)"', help_page)),
        "manual": re.findall(r'<a id="(\w+)"', (ROOT / "docs/reference/warnings.md").read_text()),
    }
    assert {name: set(codes) ^ CODES for name, codes in outlets.items()} == {
        name: set() for name in outlets
    }
    assert [log[0]["event"], log[-1]["event"]] == ["start", "stop"]


def test_a_station_tells_of_all_that_its_summary_finds():
    settings = make_settings({"ladder": "dvbs2", "clear_sky_cn0_dbhz": 44})
    time_s = epoch_times(200)
    epochs = tracked(time_s, 10)
    epochs["freq_1_hz"] = 1000 * time_s + 5
    epochs["bad_samples"][100], epochs["loss_2"][200] = 1, 3
    epochs = process(epochs[(time_s < 100) | (time_s > 110)], **settings.chosen(settings.given))
    ladder = load_ladder(settings)
    findings, watch, told = Findings(settings, ladder), Watch(settings, ladder), set()
    for second in np.array_split(epochs, 190):
        findings.add(second)
        watch.add(second)
        told |= {notice.code for notice in watch.take_notices()}
    expected = {"above_clear_sky", "bad_samples", "lock_lost", "missing_rows", "no_geometry"}
    assert told == {notice.code for notice in findings.notices()} == expected | {"esn0_assumed"}
