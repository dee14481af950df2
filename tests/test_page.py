# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's page."""

import json
import os
import re
import signal
import socket
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import pytest
from gnuradio.kaisac.settings import Settings
from gnuradio.kaisac.web.history import History, sampled_rows
from gnuradio.kaisac.web.page import web_address
from prometheus_client.parser import text_string_to_metric_families
from selenium.webdriver import ActionChains

from support import browser
from support.radio import get, live, metrics, modem, run_for, simulated_file

ANY_PORT = "127.0.0.1:0"
# How far the blue of a plot reaches up and down, as a share of its height.
BLUE_SPAN = """
const canvas = document.getElementById(arguments[0]), rows = [];
const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
for (let k = 0; k < data.length; k += 4)
  if (data[k] < 20 && data[k + 2] > 160) rows.push(k / data.length);
return rows.length ? rows.at(-1) - rows[0] : 0;
"""


RED_PIXELS = """
const canvas = document.getElementById("rung");
const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
return data.filter((red, k) => k % 4 === 0 && red === 0xf7 && data[k + 2] === 0xc4).length;
"""
PAINTED_ROWS = """
const canvas = document.getElementById(arguments[0]).children[0];
if (!canvas) return -1;
const data = canvas.getContext("2d").getImageData(canvas.width - 40, 0, 1, canvas.height).data;
return data.filter((alpha, k) => k % 4 === 3 && alpha).length;
"""
needs_browser = pytest.mark.skipif(not browser.INSTALLED, reason="Chromium is not installed")


def port_of(url):
    return urlsplit(url).hostname, urlsplit(url).port


@needs_browser
def test_a_browser_shows_the_link_up_degraded_down_and_stalled(tmp_path):
    values = {"reports": f"ipc://{tmp_path}/reports", "stall_timeout_s": 3, "web": ANY_PORT}
    config = simulated_file(tmp_path, "speed=5,stall_s=130,stall_for_s=9000", **values)
    with browser.browser() as page, modem(tmp_path) as says, live(None, config) as running:

        def await_state(mood, words, state):
            page.wait(lambda: words in page.text("words") and state in page.text("figures"))
            assert page.find_element("id", "state").get_attribute("class") == mood

        page.get(running.page())
        await_state("good", "A clear sky", "up")
        page.wait(lambda: page.execute_script(PAINTED_ROWS, "waterfalls") > 0)
        says["frame_errors"] = 1
        page.wait(lambda: "and faster" in page.text("modem"))
        says["frame_errors"] = 0
        await_state("doubt", "faster MCSs have lost frames", "degraded")
        says["locked"] = False
        await_state("bad", "The link is down: the modem has no lock", "100.0 %")
        page.wait(lambda: "The link went down" in page.text("log"))
        assert "clear sky" not in page.text("words")

        await_state("bad", "No samples come", "down")
        page.wait(lambda: page.execute_script(PAINTED_ROWS, "spectra") == 0)
        before = page.execute_script(RED_PIXELS)
        page.wait(lambda: page.execute_script(RED_PIXELS) > before)  # the plots' time goes on
        levels = page.find_element("id", "levels")
        pointer = ActionChains(page).scroll_to_element(levels)
        pointer.move_to_element_with_offset(levels, round(0.35 * levels.size["width"]), 0).perform()
        assert re.search(r"UTC\nClear sky: 5[12]\.\d dB-Hz\nTone 1: 5[12]\.", page.text("tip"))
        assert page.get_log("browser") == []
        page.find_element("link text", "(stalled)").click()
        assert "cable" in page.text("stalled")


@needs_browser
def test_a_browser_shows_a_fade_a_stall_and_the_end_at_both_widths(tmp_path):
    fast = "<img src=x onerror=alert(1)>"
    (tmp_path / "rungs.csv").write_text(
        f"mcs,efficiency_bps_hz,threshold_db\nslow,1,0\n{fast},3,12\n"
    )
    sky = {"fade_depth_db": 10, "fade_time_s": 110, "fade_width_s": 60, "stall_timeout_s": None}
    tricks = "speed=15,stall_s=160,stall_for_s=900"
    config = simulated_file(tmp_path, tricks, web=ANY_PORT, ladder="rungs.csv", **sky)
    with browser.browser() as page, live(None, config) as running:
        page.get(running.page())
        page.wait(lambda: page.text("words") == f"A clear sky. The link is at {fast}.")
        page.wait(lambda: page.text("words").startswith("A fade") and "slow" in page.text("words"))
        assert float(page.text("best")) - float(page.text("level")) > 2
        page.wait(lambda: "Check its cable" in page.text("warnings"))
        assert page.text("words").startswith("No samples come")
        for width in (1200, 360):
            page.set_width(width)
            page.refresh()
            page.wait(lambda: page.execute_script(BLUE_SPAN, "levels") > 0.6)
            assert page.execute_script("return document.documentElement.scrollWidth") <= width
        assert not page.find_elements("tag name", "img")
        assert page.get_log("browser") == []
        running.end(signal.SIGKILL)
        page.wait(lambda: "does not answer" in page.text("words"))


def test_programs_get_the_status_and_metrics_and_a_stuck_one_delays_nothing(tmp_path):
    earlier = tmp_path / "out" / "2026-03-19"
    earlier.mkdir(parents=True)
    (earlier / "report.html").write_text("yesterday")
    (earlier / "epochs.csv").write_text(
        "time_utc,mcs,cn0_1_dbhz\n2026-03-19T12:00:00Z,QPSK 1/2,41\n"
    )
    with live(None, simulated_file(tmp_path, "speed=5", web=ANY_PORT)) as running:
        url = running.page()
        address = port_of(url)
        with socket.create_connection(address) as stuck:
            stuck.send(b"GET /days.js")
            message = running.hear(lambda m: m["type"] == "status" and (m["time_s"] or 0) > 8)
            status = json.loads(get(f"{url}status.json"))
        assert (status.keys(), status["state"]) == (message.keys(), "running")
        families = text_string_to_metric_families(get(f"{url}metrics"))
        samples = {sample.name: sample for family in families for sample in family.samples}
        assert samples["kaisac_cn0_dbhz"].value == pytest.approx(52, abs=1)
        assert "kaisac_dvtec_tecu" not in samples

        days = json.loads(get(f"{url}days.json"))
        assert (days["bins"][0]["cn0_1_dbhz"], days["reports"]) == ([41, 41], ["2026-03-19"])
        assert get(f"{url}2026-03-19/report.html") == "yesterday"
        assert "2026-03" in get(f"{url}months.html")
        for path, data in (("../station.toml", None), ("2026-03-19/epochs.csv", None), ("", b"x")):
            with pytest.raises(HTTPError):
                urlopen(url + path, data)
        running.end(signal.SIGKILL)
    with pytest.raises(ConnectionError):  # the port is free for the next station
        for _ in range(300):
            socket.create_connection(address).close()
            time.sleep(0.1)


def test_the_page_serves_past_slow_clients_and_its_own_death_but_no_foreign_name(tmp_path):
    config = simulated_file(tmp_path, "", web=ANY_PORT, web_names="dish.example")
    with live(None, config) as running, ExitStack() as clients:
        url = running.page()
        for host in (
            "localhost:80",
            "[::1]:8765",
            "192.168.1.9",
            "Dish.example.",
            socket.gethostname(),
        ):
            assert get(f"{url}status.json", Host=host)
        for host in ("evil.example", "127.0.0.1.evil.example", "localhost.evil.example:8765", ""):
            with pytest.raises(HTTPError, match="403"):
                get(f"{url}status.json", Host=host)

        for _ in range(200):
            clients.enter_context(socket.create_connection(port_of(url))).send(b"GET /metr")
        assert "kaisac_link_up" in metrics(url)

        pid = running.process.pid
        [server] = map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
        # At the lowest priority, two busy loops would leave it under 1 % of a core.
        assert os.getpriority(os.PRIO_PROCESS, server) - os.getpriority(os.PRIO_PROCESS, pid) <= 5
        os.kill(server, signal.SIGKILL)
        running.hear(lambda message: "no_page" in message.get("warnings", ()))
        assert "kaisac_link_up" in metrics(url)


def test_a_busy_port_is_only_a_warning(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        config = simulated_file(tmp_path, "speed=10", web=f"127.0.0.1:{other.getsockname()[1]}")
        outcome = run_for(None, config, 5)
    assert "no_page" in outcome.warnings
    assert "step_up" in [command["reason"] for command in outcome.commands]


def test_the_page_is_on_loopback_unless_a_host_is_named():
    assert {web_address(text)[0] for text in (Settings.web, "80", ":80")} == {"127.0.0.1"}
    assert [web_address(text) for text in ("[::1]:80", "0.0.0.0:81", "")] == [
        ("::1", 80),
        ("0.0.0.0", 81),
        None,
    ]


def test_the_history_keeps_a_short_fade_and_forgets_the_old():
    history = History()
    for second in range(3000):
        history.add({"mcs": None, "cn0_1_dbhz": 30 if second == 5 else 52}, [], 1.8e9 + second)
    lows = {
        span: min(one["cn0_1_dbhz"][0] for one in history.series(span)["bins"])
        for span in ("minutes", "hours", "days")
    }
    assert lows == {"minutes": 52, "hours": 30, "days": 30}
    assert len(history.series("minutes")["bins"]) == 600


def test_a_long_file_is_sampled_in_whole_rows(tmp_path):
    (tmp_path / "e.csv").write_text(
        "a,b\n" + "".join(f"{k},{2 * k}\n" for k in range(50_000)) + "7,"
    )
    rows = sampled_rows(tmp_path / "e.csv")
    assert 2000 < len(rows) <= 3000
    assert all(int(row["b"]) == 2 * int(row["a"]) for row in rows)
