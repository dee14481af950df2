# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links, tables and flags. `./dev bench guides` runs its commands."""

import re
import shlex
from collections import Counter

import click
import pytest
from gnuradio.kaisac.cli.main import kaisac

from support.guides import PAGES, commands_in
from support.runs import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_every_link_resolves(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@each_page
def test_every_path_of_the_source_that_it_names_is_there(page):
    named = re.findall(r"`((?:python|tests|lib|examples)/[\w./]*)`", page.read_text())
    assert [name for name in named if "NAME" not in name and not (ROOT / name).exists()] == []


@each_page
def test_every_command_has_flags_that_exist(page):
    for words in map(shlex.split, commands_in(page)):
        if words[0] == "kaisac":
            kaisac.get_command(click.Context(kaisac), words[1]).make_context(words[1], words[2:])


def test_each_benchmarks_table_stands_once():
    sources = "".join(path.read_text() for path in (ROOT / "bench").glob("*.py"))
    tables = re.findall(r"<!-- (\S+) -->\n\|", "".join(page.read_text() for page in PAGES))
    assert Counter(tables) == Counter(re.findall(r'@benchmark\("(\S+?)"', sources))


def test_imports_run_up_the_architectures_table():
    rows = re.findall(
        r"^\| `python/kaisac/(.*?) \|",
        (ROOT / "docs/explanation/architecture.md").read_text(),
        re.M,
    )
    ranks = {name: k for k, row in enumerate(rows) for name in re.findall(r"(\w+)(?:/|\.py)`", row)}
    package = ROOT / "python" / "kaisac"
    for path in set(package.rglob("*.py")) - {package / "__init__.py"}:
        parts = path.relative_to(package).with_suffix("").parts
        imported = re.findall(rf"^\s*from \.{{{len(parts)}}}(\w+)", path.read_text(), re.M)
        assert all(ranks.get(name, 0) <= ranks[parts[0]] for name in imported), path
