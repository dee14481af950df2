# SPDX-License-Identifier: GPL-3.0-or-later
import re
import runpy

import pytest
from gnuradio import kaisac

from support.runs import ROOT


@pytest.mark.parametrize(
    "script",
    [
        "grc/generate.py",
        "tools/settings_page.py",
        "tools/stubs.py",
        "tools/warnings_page.py",
        "tools/api_page.py",
    ],
)
def test_the_generated_files_are_up_to_date(script):
    generated = runpy.run_path(str(ROOT / script))["generated"]()
    assert [path.name for path, text in generated.items() if path.read_text() != text] == []


def test_the_stub_names_all_that_the_cpp_module_has():
    stub = (ROOT / "python" / "kaisac" / "kaisac_python.pyi").read_text()
    named = set(re.findall(r"^(?:class |def )?(\w+)[(:]", stub, re.M))
    assert named == {name for name in dir(kaisac.kaisac_python) if name[0] != "_"}


def test_every_public_block_has_a_grc_file_and_no_other_does():
    blocks = {
        name
        for name in kaisac.__all__
        if isinstance(getattr(kaisac, name), type) and name.islower()
    }
    assert {path.name for path in (ROOT / "grc").glob("*.yml")} == {
        f"kaisac_{name}.block.yml" for name in blocks
    }
