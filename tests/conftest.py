# SPDX-License-Identifier: GPL-3.0-or-later
import ctypes
import gc
import platform

import pytest
from hypothesis import HealthCheck, settings

from support.radio import build_radio
from support.runs import SHARED, succeed

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "shared: needs the public data in ../shared")


def pytest_collection_finish():
    gc.freeze()  # Without this, each full garbage collection scans every imported library.


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip("../shared, with the public data, is not here")


@pytest.fixture(scope="module", autouse=True)
def reuse_freed_memory():
    """Make glibc reuse freed memory instead of returning it to the system.

    Otherwise, a test with long signals spends a fifth of its time mapping new pages for arrays.
    """
    if platform.libc_ver()[0] == "glibc":
        glibc, m_trim_threshold, m_mmap_max = ctypes.CDLL(None), -1, -4
        glibc.malloc_trim(0)  # Release the memory that the previous test module freed.
        glibc.mallopt(m_mmap_max, 0)
        glibc.mallopt(m_trim_threshold, -1)  # A threshold of -1 turns automatic trimming off.


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """The recordings of two simulated tones, 400 s long, with a flare at 250 s."""
    folder = tmp_path_factory.mktemp("pair")
    succeed("simulate", "--duration", 400, "--set", "flare_onset_s=250", out=folder)
    return [folder / "tone1.sigmf-meta", folder / "tone2.sigmf-meta"]


@pytest.fixture(scope="session")
def pair_run(pair, tmp_path_factory):
    return succeed("run", *pair, out=tmp_path_factory.mktemp("pair_run"))


@pytest.fixture(scope="session")
def radio(tmp_path_factory):
    """Environment variables with which SoapySDR finds the simulated radio."""
    return build_radio(tmp_path_factory.mktemp("radio"))


@pytest.fixture
def no_plots(monkeypatch):
    """Skip the results page in tests that do not read it. Its plots dominate a short run's time."""
    monkeypatch.setattr("gnuradio.kaisac.cli.run.write_run_page", lambda *_: None)
