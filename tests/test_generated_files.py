# SPDX-License-Identifier: GPL-3.0-or-later
import runpy

from support.runs import ROOT


def test_the_grc_files_and_the_settings_page_match_the_settings():
    generated = runpy.run_path(str(ROOT / "grc" / "generate.py"))["generated"]()
    assert set((ROOT / "grc").glob("*.block.yml")) < set(generated)
    for path, text in generated.items():
        assert path.read_text() == text, f"{path.name} is out of date: run ./dev format"
