# SPDX-License-Identifier: GPL-3.0-or-later
import gzip
import itertools
import json
import tarfile

import numpy as np
import pytest

from support import containers, theory
from support.containers import CONTAINERS, archive, bare, quantised, sigmf
from support.runs import DATA, kaisac, refusal, succeed
from support.signals import UTC_S, noisy_tone, sample_times, tag, write_sigmf

pytestmark = pytest.mark.usefixtures("no_plots")

RATE_HZ = 4000
OFFSETS_HZ = (310, -520)
CENTERS_HZ = [tone - offset for tone, offset in zip(theory.KA_HZ, OFFSETS_HZ, strict=True)]
TIME_S = sample_times(6, RATE_HZ)
TONES = [
    0.4
    * noisy_tone(
        2 * np.pi * offset_hz * TIME_S + theory.phase_rad(tone_hz, 0.2 * TIME_S, 2 * TIME_S),
        RATE_HZ,
        seed=k,
    )
    for k, (tone_hz, offset_hz) in enumerate(zip(theory.KA_HZ, OFFSETS_HZ, strict=True))
]
PAIR = list(zip(TONES, [RATE_HZ] * 2, CENTERS_HZ, strict=True))
FORMATS = DATA / "formats"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    epochs = succeed("run", *(sigmf(folder, *one) for one in PAIR), out=folder / "out").epochs
    assert np.nanstd(epochs["dstec_tecu"] - 0.2 * epochs["time_s"]) < 1.3 * theory.noise_bound_tecu(
        52, 52
    )
    return epochs


def check_same(run, clean, bits):
    # Rounding moves a sample's phase by step / sqrt(12) / amplitude; an epoch has 400 of each tone.
    rounding_rad = 2.0 ** (1 - bits) / np.sqrt(12) / 0.4 * np.sqrt(2 / 400)
    allowed_tecu = 6 * rounding_rad / abs(theory.gain_rad_tecu()) + 1e-3
    np.testing.assert_allclose(run.epochs["dstec_tecu"], clean["dstec_tecu"], atol=allowed_tecu)


@pytest.mark.parametrize("name", CONTAINERS)
def test_each_container_gives_the_same_tec_in_either_order(name, clean, tmp_path):
    run = succeed(
        "run", *(CONTAINERS[name](tmp_path, *one) for one in PAIR[::-1]), out=tmp_path / "out"
    )
    check_same(run, clean, 8 if name == "sdr#" else 16)
    assert bool(run.warnings) == name.startswith("length")
    if name not in ("sdr++", "rf64") and not name.startswith("length"):
        assert run.summary["start_utc"] == "2025-06-21T11:00:00.050Z"


@pytest.mark.parametrize(
    "name",
    [
        "ci8",
        "cu8",
        *(
            f"c{kind}_{end}"
            for kind in ("f32", "f64", "i16", "u16", "i32", "u32")
            for end in ("le", "be")
        ),
    ],
)
def test_each_sigmf_type_with_two_channels_and_header_bytes(name, clean, tmp_path):
    bits = int(name[2:].partition("_")[0])
    form = f"{'>' if name.endswith('be') else '<'}{name[1]}{bits // 8}"
    first, second = (quantised(part, form) for part in np.split(np.column_stack(TONES), [9000]))
    captures = [{"header_bytes": 5}, {"sample_start": 9000, "header_bytes": 11}]
    meta = write_sigmf(
        tmp_path / "both",
        b"x" * 5 + first + b"y" * 11 + second,
        RATE_HZ,
        captures,
        name,
        num_channels=2,
    )
    check_same(succeed("run", meta, "--center", *CENTERS_HZ, out=tmp_path / "out"), clean, bits)


@pytest.mark.parametrize(
    ("name", "form"), [("cf32", "<f4"), ("ci16", "<i2"), ("ci8", "i1"), ("cu8", "u1")]
)
def test_bare_samples_with_flags(name, form, clean, tmp_path):
    paths = [bare(tmp_path / f"{k}.bin", tone, form) for k, tone in enumerate(TONES)]
    assert "--format" in refusal("run", *paths, out=tmp_path / "out")
    assert "--sample-rate" in refusal("run", *paths, "--format", name, out=tmp_path / "out")
    flags = ("--format", name, "--sample-rate", "4k", "--center", *CENTERS_HZ)
    check_same(succeed("run", *paths, *flags, out=tmp_path / "out"), clean, 8 * int(form[-1]))


def test_one_archive_may_hold_the_pair(clean, tmp_path):
    path = archive(tmp_path / "pair.sigmf", *(sigmf(tmp_path, *one) for one in PAIR))
    check_same(succeed("run", path, out=tmp_path / "out"), clean, 24)


@pytest.mark.parametrize("stream", [lambda name: {"name": name}, lambda name: [name, "hash"]])
def test_a_collection_names_the_pair(stream, clean, tmp_path):
    streams = [stream(sigmf(tmp_path, *one).stem) for one in PAIR]
    path = tmp_path / "pair.sigmf-collection"
    path.write_text(json.dumps({"collection": {"core:streams": streams}}))
    check_same(succeed("run", path, out=tmp_path / "out"), clean, 24)
    path.write_text(json.dumps({"collection": {"core:streams": [stream("../other")]}}))
    assert "outside its folder" in refusal("run", path, out=tmp_path / "other")


def test_a_first_capture_without_a_global_index_has_that_of_its_first_sample(tmp_path):
    samples, _, center_hz = PAIR[0]
    captures = [{"frequency": center_hz}, {"sample_start": 10240, "global_index": 11264}]
    meta = write_sigmf(tmp_path / "a", np.delete(samples, np.s_[10240:11264]), RATE_HZ, captures)
    run = succeed("run", meta, out=tmp_path / "out")
    assert run.summary["duration_s"] == 6
    assert run.summary["losses"] == [{"time_s": 2.55, "tone": 1, "reason": "gap"}]


def test_digital_rf_as_its_own_library_writes_it(clean, tmp_path):
    digital_rf = pytest.importorskip("digital_rf")
    first = int(UTC_S) * RATE_HZ
    for name, (samples, _, center_hz) in zip("ab", PAIR, strict=True):
        (folder := tmp_path / "set" / name / "metadata").mkdir(parents=True)
        about = digital_rf.DigitalMetadataWriter(str(folder), 3600, 1, RATE_HZ, 1, "metadata")
        about.write(first, {"center_frequencies": np.array([center_hz])})
        with digital_rf.DigitalRFWriter(
            *(str(folder.parent), np.complex64, 3600, 1000, first, RATE_HZ, 1),
            is_continuous=False,
            marching_periods=False,
        ) as writer:
            writer.rf_write(samples[:20_000])
            writer.rf_write(samples[21_000:], 21_000)
    run = succeed("run", tmp_path / "set", out=tmp_path / "out")
    assert run.summary["start_utc"] == "2025-06-21T11:00:00.050Z"
    assert run.summary["duration_s"] == 6
    assert {loss["reason"] for loss in run.summary["losses"]} == {"gap"}
    np.testing.assert_allclose(run.epochs["dstec_tecu"][:49], clean["dstec_tecu"][:49], atol=1e-3)


@pytest.mark.parametrize("form", [np.int16, np.complex64])
def test_what_digital_rf_filled_in_is_a_gap_and_no_fade(tmp_path, form):
    digital_rf = pytest.importorskip("digital_rf")
    samples = TONES[0].astype(np.complex64)
    if form is np.int16:
        samples = np.rint(30000 * samples.view(np.float32)).astype(form).reshape(-1, 2)
    (folder := tmp_path / "set" / "a").mkdir(parents=True)
    first = int(UTC_S) * RATE_HZ + 2000  # the first file is filled in up to here
    with digital_rf.DigitalRFWriter(
        str(folder), form, 3600, 1000, first, RATE_HZ, 1, marching_periods=False
    ) as writer:
        writer.rf_write(samples[:12_100])
        writer.rf_write(samples[12_148:], 12_148)
    words = ("--tones", theory.KA_HZ[0], "--center", CENTERS_HZ[0])
    run = succeed("run", folder, *words, out=tmp_path / "out")
    assert (run.summary["start_utc"], run.summary["duration_s"]) == ("2025-06-21T11:00:00.550Z", 6)
    assert [loss["reason"] for loss in run.summary["losses"]] == ["gap"]
    assert np.nanmin(run.epochs["cn0_1_dbhz"]) > 50


def write_parts(folder, tone, cuts):
    samples, rate_hz, center_hz = PAIR[tone - 1]
    return [
        write_sigmf(
            folder / f"tone{tone}-{k}",
            samples[first * RATE_HZ : end * RATE_HZ].astype(np.complex64),
            rate_hz,
            [{"frequency": center_hz, "datetime": f"2025-06-21T11:00:0{first}Z"}],
        )
        for k, (first, end) in enumerate(itertools.pairwise(cuts))
    ]


def test_parts_run_as_the_whole_in_any_order(clean, tmp_path):
    first, second = write_parts(tmp_path, 1, (0, 2, 4, 6)), write_parts(tmp_path, 2, (0, 3, 6))
    run = succeed("run", first[2], *second[::-1], *first[:2], out=tmp_path / "pair")
    np.testing.assert_array_equal(run.epochs["dstec_tecu"], clean["dstec_tecu"])
    run = succeed("run", *first[::2], "--tones", theory.KA_HZ[0], out=tmp_path / "one")
    assert run.summary["duration_s"] == 6
    assert [loss["reason"] for loss in run.summary["losses"]] == ["gap"]


def test_an_archives_collection_gives_the_order_of_its_tones(clean, tmp_path):
    # Without centres, nothing else tells which is which.
    for name, tone, offset_hz in zip("ba", TONES, OFFSETS_HZ, strict=True):
        samples = tone * np.exp(-2j * np.pi * offset_hz * TIME_S)
        write_sigmf(tmp_path / name, samples.astype(np.complex64), RATE_HZ, [{}])
    streams = {"collection": {"core:streams": [{"name": "b"}, {"name": "a"}]}}
    (tmp_path / "pair.sigmf-collection").write_text(json.dumps(streams))
    with tarfile.open(tmp_path / "pair.sigmf", "w") as packed:
        for path in tmp_path.glob("*.sigmf-*"):
            packed.add(path, f"pair/{path.name}")
    epochs = succeed("run", tmp_path / "pair.sigmf", out=tmp_path / "out").epochs
    np.testing.assert_allclose(epochs["dstec_tecu"], clean["dstec_tecu"], atol=0.05)


def test_gaps_in_kiwi_and_gnu_radio_files_keep_true_time(tmp_path):
    samples, _, center_hz = PAIR[0]
    chunks = containers.kiwi_chunks(samples, RATE_HZ, dropped=(20, 21))
    kiwi = containers.wav(tmp_path / f"{center_hz:.0f}Hz.wav", RATE_HZ, "<i2", *chunks)
    kept, resumed = np.delete(samples, np.s_[10240:11264]), [tag(10240, "rx_time", 11264 / RATE_HZ)]
    for path in (
        kiwi,
        containers.gr_metadata(tmp_path / "a.dat", kept, RATE_HZ, center_hz, False, resumed),
    ):
        run = succeed("run", path, "--overwrite", out=tmp_path / "out")
        assert run.summary["duration_s"] == 6
        assert run.summary["losses"] == [{"time_s": 2.55, "tone": 1, "reason": "gap"}]


@pytest.mark.parametrize("name", ["sdruno", "kiwi", "inline", "detached", "gqrx", "data file"])
def test_a_cut_recording_is_used_with_a_warning(name, tmp_path):
    path = CONTAINERS[name](tmp_path, *PAIR[0])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 1])
    run = succeed("run", path, out=tmp_path / "out")
    assert "cut_file" in run.warnings
    assert run.summary["duration_s"] == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.wav", b"", "is empty"),
        ("a.wav", b"<!DOCTYPE html><html>", "web page"),
        ("a.wav", b"RIFF\0\0\0\0WAVEfm", "cut short"),
        ("a.sigmf", b"\0" * 2000, "not that of a .sigmf"),
        ("a.cf32.gz", gzip.compress(bytes(100)), "unpacked"),
        ("a.xlsx", b"PK\3\4\0\0\1", "save it as CSV"),
        ("gqrx_20250621_110000_20200000000_4000_fc.raw", bytes(80_000), "every sample is zero"),
        ("gqrx_20250621_110000_20200000000_9000000000_fc.raw", bytes(80), "must be from"),
        ("gqrx_20250621_110000_10000000000_4000_fc.raw", bytes(80), "outside its band"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_refused_with_its_cause(name, content, cause, tmp_path):
    (tmp_path / name).write_bytes(content)
    message = refusal("run", tmp_path / name, out=tmp_path / "out")
    assert name in message
    assert cause in message


def test_odd_channels_and_folders_and_one_file_twice_are_refused(tmp_path):
    three = containers.wav(
        tmp_path / "a.wav", RATE_HZ, "<i2", containers.data(TONES[0], "<i2"), channels=3
    )
    meta = sigmf(tmp_path, *PAIR[0])
    assert "I and Q" in refusal("run", three, out=tmp_path / "out")
    assert "folder" in refusal("run", tmp_path, out=tmp_path / "out")
    assert "name it once" in refusal(
        "run", meta, meta.with_suffix(".sigmf-data"), out=tmp_path / "out"
    )


@pytest.mark.shared
@pytest.mark.parametrize(
    "name",
    [
        "dcf77_riff.wav",
        "dcf77_rf64.wav",
        "gqrx_20171127_104156_76500_12001_fc.raw",
        "two_channel",
        "two_channel_archive.sigmf",
        "grmeta_inline_gap.dat",
        "grmeta_detached_gap.dat",
        "grmeta_detached_gap.dat.hdr",
        "two_captures_gap.sigmf-data",
    ],
)
def test_dcf77_in_each_container(name, tmp_path):
    flags = ("--tones", 77500, "--center", 76500, "--set", "channels=1", "--set", "epoch_s=0.05")
    run = succeed("run", FORMATS / name, *flags, out=tmp_path)
    assert run.summary["duration_s"] == 10
    assert np.nanmedian(run.epochs["freq_1_hz"]) == pytest.approx(1000.007, abs=0.05)
    assert [loss["reason"] for loss in run.summary["losses"]].count("gap") == ("gap" in name)


@pytest.mark.shared
def test_the_kiwisdr_original_is_read_whole(tmp_path):
    run = succeed(
        "run", FORMATS / "20171127T104156Z_77500_DF0KL_iq.wav", "--tones", 77500, out=tmp_path
    )
    assert run.summary["duration_s"] == pytest.approx(351_744 / 12001, abs=0.1)
    assert run.warnings == {"at_center"}


@pytest.mark.shared
@pytest.mark.parametrize(
    "tones_hz",
    [
        (14_190_060, 14_189_940),
        (14.2e6, 14.18e6),
        (14_191_000, 14_189_000),
        (14_190_000, 14_190_100),
    ],
)
def test_mains_hum_is_no_pair_of_beacons(tones_hz, tmp_path):
    run = kaisac(
        "run",
        FORMATS / "SDRSharp_20130920_024052Z_14190kHz_IQ.wav",
        "--tones",
        *tones_hz,
        out=tmp_path,
    )
    assert not run.alarms_s
    assert np.isnan(run.epochs["dstec_tecu"]).all()
    assert not all(np.isclose(np.abs(run.epochs[f"freq_{k}_hz"]), 60, atol=1).any() for k in (1, 2))


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("1876954_7680KSPS_srsRAN_Project_gnb_short", "is missing"),
        ("modes1.bin", "--format"),
    ],
)
def test_the_shared_files_that_cannot_be_run(name, cause, tmp_path):
    assert cause in refusal("run", FORMATS / name, out=tmp_path)
