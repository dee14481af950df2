# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's page."""

import itertools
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

import numpy as np
import pytest
from gnuradio.kaisac import blank_epochs
from gnuradio.kaisac.cli.status import StatusDisplay
from gnuradio.kaisac.settings import Settings
from gnuradio.kaisac.status.link_status import status_keys
from gnuradio.kaisac.status.pointing import PointingMeter
from gnuradio.kaisac.status.words import Banner, headline
from gnuradio.kaisac.web.page import web_address
from prometheus_client.parser import text_string_to_metric_families

from support import browser
from support.radio import get, live, metrics, modem, run_for, simulated_file, station_file
from support.runs import ROOT
from support.servers import free_port

ANY_PORT = "127.0.0.1:0"
needs_browser = pytest.mark.skipif(not browser.INSTALLED, reason="Chromium is not installed")


def port_of(url):
    return urlsplit(url).hostname, urlsplit(url).port


def await_state(page, mood, words, state):
    page.wait(lambda: words in page.text("words") and page.title.startswith(state))
    page.wait(lambda: page.find_element("id", "state").get_attribute("class") == mood)


@needs_browser
def test_a_browser_shows_the_link_up_degraded_down_hung_and_stopped(tmp_path):
    values = {"reports": f"ipc://{tmp_path}/reports", "web": ANY_PORT, "symbol_rate_hz": 1e6}
    config = simulated_file(tmp_path, "speed=5", stall_timeout_s=3, **values)
    with browser.browser() as page, live(None, config) as running:
        page.get(running.page())
        await_state(page, "doubt", "an input is not healthy", "Degraded")  # The modem is silent.
        assert "No report has come" in page.text("equipment")
        with modem(tmp_path) as says:
            await_state(page, "good", "A clear sky", "Up")
            page.wait(lambda: "Mbit/s" in page.text("tiles") and "30 dB" in page.text("waterfalls"))
            assert "score" not in page.text("band")
            says["frame_errors"] = 1
            page.wait(lambda: "and faster" in page.text("equipment"))
            says["frame_errors"] = 0
            await_state(page, "doubt", "faster MCSs have lost frames", "Degraded")
            assert page.text("warnings").count("should work at") <= 1
            says["locked"] = False
            await_state(page, "bad", "The link is down: the modem has no lock", "Down")
            page.wait(lambda: "has no lock. It is still going on." in page.text("events"))
            assert "clear sky" not in page.text("words") and "tuning" in page.text("help")
        assert page.get_log("browser") == []

        running.process.send_signal(signal.SIGSTOP)
        await_state(page, "bad", "has sent no status", "Hung")
        assert "ago" not in page.text("equipment") and "dB" not in page.text("tiles")
        running.end(signal.SIGKILL)
        await_state(page, "bad", "does not answer", "No answer")
        assert "systemctl status" in page.text("help") and not page.text("equipment")
        page.find_element("id", "events").find_element("link text", "What to do").click()
        assert "What it means" in page.text("advice")


@needs_browser
def test_a_browser_shows_a_fade_and_a_stall_and_still_does_after_a_kill(tmp_path):
    fast = "<img src=x onerror=alert(1)>"
    (tmp_path / "rungs.csv").write_text(
        f"mcs,efficiency_bps_hz,threshold_db\nslow,1,0\n{fast},3,12\n"
    )
    values = {"fade_depth_db": 12, "fade_time_s": 110, "fade_width_s": 40, "stall_timeout_s": 2}
    values |= {"web": ANY_PORT, "ladder": "rungs.csv", "clear_sky_cn0_dbhz": 52}
    with browser.browser() as page:
        config = simulated_file(tmp_path, "speed=15,stall_s=200,stall_for_s=60", **values)
        with live(None, config) as running:
            page.get(running.page())
            page.wait(lambda: page.text("words") == f"A clear sky. The link is at {fast}.")
            page.wait(lambda: "Check its cable" in page.text("warnings"))
            page.wait(lambda: page.find_element("id", "state").get_attribute("class") == "good")
            assert "No samples" not in page.text("warnings")
            running.hear(lambda message: (message.get("time_s") or 0) > 330)
            page.get("about:blank")  # A request that the kill cut off would be logged as an error.
            assert "no_tone" not in running.end(signal.SIGKILL).err

        config = simulated_file(tmp_path, "", start_utc="2026-03-20T12:30:00Z", **values)
        with live(None, config) as running:
            page.get(url := running.page())
            page.wait(lambda: "not watched for 2" in page.text("tiles"))
            page.click("1 hour")
            page.wait(lambda: "Outage" in page.text("timeline"))
            page.click("Outages")
            page.wait(lambda: "1 to 1 of 1" in page.text("events"))
            assert re.search(r"down for 6\d s: no samples arrive", page.text("events"))

            page.click("Fades")
            page.wait(lambda: re.search(r"and reached 1[12]\.\d dB", page.text("events")))
            page.click("2026-03-20 12:01")
            page.wait(lambda: page.text("shown").startswith("2026-03-20 12:00"))
            page.wait(
                lambda: re.search(r"UTC\nClear sky: 5[12]\.\d.*\nBeacon: 4\d\.", page.point_at(0))
            )
            page.set_width(360, 640)
            assert page.execute_script("return document.documentElement.scrollWidth") <= 360
            assert not page.find_elements("tag name", "img")

            for day, words in (("2026-03-20", "was down for 6"), ("2026-03-20-2", "Not watched")):
                page.get(f"{url}{day}/report.html")
                assert words in page.find_element("tag name", "main").text
                assert "C/N0" in page.text("timeline")
            page.get(f"{url}troubleshooting.html")
            advice = page.find_elements("css selector", "#stalled td")[-1]
            assert "cable" in advice.text and advice.rect["x"] + advice.rect["width"] <= 360
        assert [
            one for one in page.get_log("browser") if "ERR_CONNECTION" not in one["message"]
        ] == []


@needs_browser
def test_the_pointing_view_fits_a_phone_and_keeps_its_reset(tmp_path):
    port, level_db = free_port(socket.SOCK_DGRAM), [-60.0]
    config = station_file(tmp_path, f"udp://:{port}", driver="levels", web=ANY_PORT)

    def shows(name, text):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto(b"%f" % level_db[0], ("127.0.0.1", port))
        return page.text(name) == text

    with browser.browser() as page, live(None, config) as running:
        page.set_width(360, 640)
        page.get(f"{running.page()}pointing.html")
        page.wait(lambda: page.text("unit") == "dB")  # even before the first level
        page.wait(lambda: shows("best", "-60.0"))
        level_db[0] = -63.0
        page.wait(lambda: shows("level", "-63.0"))
        page.click("Reset the best")
        page.wait(lambda: shows("best", "-63.0"))
        page.refresh()
        page.wait(lambda: shows("level", "-63.0"))
        meter = page.find_element("id", "meter").rect
        assert page.text("best") == "-63.0" and meter["y"] + meter["height"] < 640


@needs_browser
def test_a_results_page_zooms_down_to_single_epochs_with_no_network(pair_run):
    with browser.browser() as page:
        page.set_width(1200)
        page.get((pair_run.folder / "report.html").as_uri())
        legends = page.text("timeline")
        assert "Tone 1" in legends and "Tone 2" in legends
        assert "_" not in legends and "Es/N0" not in legends
        for _ in range(6):
            page.click("+")
        when, *values = page.point_at(0).splitlines()
        row = np.abs(pair_run.epochs["time_s"] - 180 - float(when[17:22])).argmin()
        assert when.startswith("2026-03-20 12:03:")
        assert pair_run.epochs["time_utc"][row][17:22] == when[17:22]
        assert float(values[-1].split()[2]) == pytest.approx(
            pair_run.epochs["cn0_1_dbhz"][row], abs=0.051
        )
        assert page.get_log("browser") == []


def test_programs_get_the_status_and_metrics_and_a_stuck_one_delays_nothing(tmp_path):
    earlier = tmp_path / "out" / "2026-03-19"
    earlier.mkdir(parents=True)
    (earlier / "report.html").write_text("yesterday")
    (earlier / "epochs.csv").write_text(
        "time_utc,mcs,cn0_1_dbhz\n2026-03-19T12:00:00Z,QPSK 1/2,41\n2026-03-19T12:00:01Z,,42\n"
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

        drawn = json.loads(get(f"{url}timeline.json?first_s=1773900000&last_s=1774000000"))
        assert drawn["panels"][0]["traces"][0]["offset"] == 41
        assert json.loads(get(f"{url}events.json"))["days"] == ["2026-03-20", "2026-03-19"]
        for query in ("first_s=nan&bins=x", "first_s=9e99&last_s=-1", "bins=1e99&last_s=inf"):
            assert "panels" in json.loads(get(f"{url}timeline.json?{query}"))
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


def calm_status(**changes):
    status = dict.fromkeys(status_keys()) | {"state": "running", "warnings": [], "mcs": "QPSK 1/2"}
    return status | {"link_state": "up", "beacon_health": "good", "fade_db": 0} | changes


def test_the_banner_does_not_flicker_while_a_link_comes_and_goes():
    banner, down = Banner(), calm_status(link_state="down", link_reason="no_lock")
    statuses = [calm_status(), *[down, calm_status()] * 7, *[calm_status()] * 12]
    moods = [banner.update(status, second)[1] for second, status in enumerate(statuses)]
    assert [mood for mood, _ in itertools.groupby(moods)] == ["good", "bad", "doubt", "good"]


def test_the_terminal_and_the_page_name_an_alarm_alike(capsys):
    status = calm_status(alarm=1, alarm_kind="flare")
    StatusDisplay(1, "").show(status, "")
    words = headline(status, 0)[0]
    assert "The flare alarm is on" in capsys.readouterr().out
    assert words.startswith("The flare alarm is on") and "clear sky" not in words


def test_a_best_level_of_0_db_is_kept():
    meter, epochs = PointingMeter(1), blank_epochs(1)
    for epochs["level_db"], epochs["level_kind"] in ((0, 1), (-3, 1)):
        meter.add(epochs)
    assert meter.best_dbhz == 0


def test_the_shipped_example_opens_with_no_warning(tmp_path):
    text = (ROOT / "examples" / "stations" / "simulated.toml").read_text()
    quick = text.replace("[radio]", '[live]\nweb = ""\npublish = ""\n[radio]\ndevice = "speed=20"')
    (tmp_path / "station.toml").write_text(quick)
    assert not run_for(None, tmp_path / "station.toml", 40).warnings
