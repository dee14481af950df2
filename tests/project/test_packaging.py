# SPDX-License-Identifier: GPL-3.0-or-later
"""What can be checked of the packages without building them; see packaging/try_packages."""

import re
import subprocess
import sys

import yaml
from gnuradio.kaisac import __version__
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings

from support.runs import ROOT


def test_every_file_that_names_the_version_agrees():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
    assert (ROOT / "debian" / "changelog").read_text().startswith(f"gr-kaisac ({__version__})")
    assert (ROOT / "tests" / "releases" / __version__.rpartition(".")[0]).is_dir()


def test_the_package_depends_on_every_library_that_pip_brings():
    brought = (ROOT / "pyproject.toml").read_text().partition("others = [")[2].partition("]")[0]
    names = {name.replace("pyzmq", "zmq") for name in re.findall(r'"([a-z][\w-]+)', brought)}
    depends = re.search(
        r"^Depends:(.*?)^\w", (ROOT / "debian" / "control").read_text(), re.M | re.S
    )
    assert "scipy" in names and names <= set(re.findall(r"python3-([\w-]+)", depends[1]))


def test_the_shipped_station_is_simulated_and_commands_nothing():
    settings = make_settings(read_settings(ROOT / "debian" / "station.toml"))
    assert (settings.driver, settings.publish, settings.transmitter) == ("simulated", "", "")
    assert settings.web.startswith("127.0.0.1:")


def test_the_manual_page_has_the_commands_and_their_flags(tmp_path):
    subprocess.run([sys.executable, ROOT / "packaging" / "command_files.py", tmp_path], check=True)
    sections = (tmp_path / "man" / "man1" / "kaisac.1").read_text().split(".SS \\&kaisac ")
    [live] = [one for one in sections if one.startswith("live")]
    assert r"\-\-dry\-run" in live
    assert "-o default" in (tmp_path / "bash-completion" / "completions" / "kaisac").read_text()
