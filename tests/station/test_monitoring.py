# SPDX-License-Identifier: GPL-3.0-or-later
"""The alert rules and the dashboard, with a real Prometheus on loopback."""

import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlencode, urlsplit

import pytest

from support.radio import get, live, modem, simulated_file
from support.runs import ROOT

FOLDER = ROOT / "examples" / "monitoring"
PROMETHEUS, PROMTOOL = (
    shutil.which(name, path=ROOT / "build" / "servers" / "usr" / "bin") or shutil.which(name)
    for name in ("prometheus", "promtool")
)
pytestmark = pytest.mark.skipif(not PROMTOOL, reason="Prometheus is not here; ./dev test gets it")


def test_the_rules_pass_their_own_tests():
    subprocess.run([PROMTOOL, "test", "rules", "alerts_test.yml"], cwd=FOLDER, check=True)


@contextmanager
def prometheus(folder, *urls):
    """Yield a function that gives a query's series."""
    targets = json.dumps([urlsplit(url).netloc for url in urls])
    config = (FOLDER / "prometheus.yml").read_text().replace('["127.0.0.1:8765"]', targets)
    (folder / "prometheus.yml").write_text(config.replace("5s", "1s"))
    shutil.copy(FOLDER / "alerts.yml", folder)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    server = subprocess.Popen([PROMETHEUS, *flags, f"--web.listen-address={address}"], cwd=folder)

    def ask(query):
        with suppress(OSError):
            answer = get(f"http://{address}/api/v1/query?{urlencode({'query': query})}")
            return json.loads(answer)["data"]["result"]
        return []

    try:
        yield ask
    finally:
        server.kill()
        server.wait()


def test_link_down_fires_for_a_dead_link_and_nothing_for_a_fade_that_is_handled(tmp_path):
    (wet := tmp_path / "wet").mkdir()
    shower = {"fade_depth_db": 10, "fade_time_s": 150, "fade_width_s": 100}
    wet_file = simulated_file(wet, "speed=5", web="127.0.0.1:0", clear_sky_cn0_dbhz=52, **shower)
    dead_file = simulated_file(tmp_path, "", web="127.0.0.1:0", reports=f"ipc://{tmp_path}/reports")
    with modem(tmp_path) as says, live(None, dead_file) as dead, live(None, wet_file) as fading:
        urls = dead.page(), fading.page()
        dead_name, wet_name = (urlsplit(url).netloc for url in urls)
        with prometheus(tmp_path, *urls) as ask:
            while not ask(
                f'count_over_time(kaisac_modem_offset_db{{instance="{dead_name}"}}[1m]) > 2'
            ):
                time.sleep(0.5)
            says["locked"] = False
            while not (firing := ask('ALERTS{alertstate="firing"}')):
                time.sleep(0.5)
            for panel in json.loads((FOLDER / "dashboard.json").read_text())["panels"]:
                for target in panel["targets"]:
                    query = target["expr"].replace("$station", dead_name)
                    query = query.replace("$__rate_interval", "1m")
                    assert ask(f"last_over_time(({query})[9m:1s])"), query
            fading.hear(lambda message: message.get("state") and message["time_s"] > 200)

            def extreme(kind, name):
                return float(
                    ask(f'{kind}_over_time({name}{{instance="{wet_name}"}}[9m])')[0]["value"][1]
                )

            assert not ask(
                f'count_over_time(ALERTS{{instance="{wet_name}",alertstate="firing"}}[9m])'
            )
            assert extreme("max", "kaisac_fade_db") > 9
            assert extreme("max", "kaisac_outage_risk") == pytest.approx(1)
            assert extreme("max", "kaisac_command_risk") < 0.1
    [labels] = (alert["metric"] for alert in firing)
    assert (labels["alertname"], labels["instance"]) == ("KaisacLinkDown", dead_name)
