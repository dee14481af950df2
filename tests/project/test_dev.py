# SPDX-License-Identifier: GPL-3.0-or-later
import os
import shutil
import subprocess

import pytest

from support.runs import ROOT


@pytest.mark.parametrize(
    ("prefix", "installs"), [("/usr", True), ("/usr/", True), ("/opt/gr", False)]
)
def test_system_packages_are_installed_unless_gnu_radio_is_the_users_own(
    prefix, installs, tmp_path
):
    stand_ins = {
        "gnuradio-config-info": f"echo {prefix}",
        "dpkg-query": "exit 1",
        "sudo": '"$@"',
        "apt-get": f'echo "$@" >>{tmp_path}/asked',
    }
    for name, line in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "asked").touch()
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv" / "ready").touch()  # with no Python in it, the script ends after apt
    path = f"{tmp_path}:{os.environ['PATH']}"
    subprocess.run(
        [shutil.copy(ROOT / "dev", tmp_path), "test"], env={"PATH": path}, capture_output=True
    )
    assert ("libsoapysdr-dev" in (tmp_path / "asked").read_text()) == installs
