# SPDX-License-Identifier: GPL-3.0-or-later
import runpy

from gnuradio import kaisac

from support.runs import ROOT


def test_the_grc_files_and_the_settings_page_match_the_settings():
    generated = runpy.run_path(str(ROOT / "grc" / "generate.py"))["generated"]()
    assert [path.name for path, text in generated.items() if path.read_text() != text] == []


def test_every_public_block_has_a_grc_file_and_no_other_does():
    blocks = {
        name
        for name in kaisac.__all__
        if isinstance(getattr(kaisac, name), type) and name.islower()
    }
    assert {path.name for path in (ROOT / "grc").glob("*.yml")} == {
        f"kaisac_{name}.block.yml" for name in blocks
    }
