# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes samples in the file formats of SDR programs, following each format's description."""

import struct
import tarfile
import zlib

import numpy as np
from gnuradio import blocks, gr

from .signals import UTC_S, ArraySource, tag, write_sigmf


def quantised(samples, form):
    """Return interleaved I and Q as bytes. The samples must lie within full scale.

    `form` is a NumPy type, or 'i3' for 24-bit integers.
    """
    values = np.ascontiguousarray(samples, np.complex64).view(np.float32).astype(float).ravel()
    if form == "i3":
        return np.rint(values * 2**23).astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
    kind = np.dtype(form)
    half = 2.0 ** (8 * kind.itemsize - 1)
    if kind.kind != "f":
        values = np.rint(values * half + (half - 0.5) * (kind.kind == "u"))
    return values.astype(kind).tobytes()


def chunk(name, body, size=None):
    return (
        name
        + struct.pack("<I", len(body) if size is None else size)
        + body
        + b"\0" * (len(body) % 2)
    )


def wav(path, rate_hz, form, *chunks, channels=2, mark=b"RIFF"):
    width = int(form[-1])
    about = (
        3 if "f" in form else 1,
        channels,
        rate_hz,
        rate_hz * width * channels,
        width * channels,
        8 * width,
    )
    body = b"WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", *about)) + b"".join(chunks)
    path.write_bytes(mark + struct.pack("<I", len(body)) + body)
    return path


def sdr_console(center_hz):
    text = f'<Definition RadioCenterFreq="{center_hz:.0f}" UTCSeconds="{UTC_S}"></Definition>'
    return chunk(b"auxi", f'<?xml version="1.0"?>{text}'.encode("utf-16-le"))


def sdriq(path, samples, rate_hz, center_hz, bits, stamp):
    header = struct.pack("<IQQII", rate_hz, int(center_hz), stamp, bits, 0)
    body = quantised(samples, "<i2") if bits == 16 else quantised(samples / 256, "<i4")
    path.write_bytes(header + struct.pack("<I", zlib.crc32(header)) + body)
    return path


def real_pair(stem, samples, rate_hz, center_hz):
    capture = {"frequency": center_hz, "datetime": "2025-06-21T11:00:00Z"}
    return write_sigmf(
        stem, quantised(samples, "<i2"), rate_hz, [capture], "ri16_le", num_channels=2
    )


def auxi(center_hz, hour=11):
    start = struct.pack("<8H", 2025, 6, 6, 21, hour, 0, 0, 0)
    return chunk(b"auxi", 2 * start + struct.pack("<I", int(center_hz) % 2**32) + bytes(128))


def kiwi_chunks(samples, rate_hz, dropped=()):
    parts = []
    for number, start in enumerate(range(0, len(samples), 512)):
        seconds, fraction = divmod(1000 + start / rate_hz, 1)
        stamp = chunk(b"kiwi", struct.pack("<BBII", 1, 0, int(seconds), round(fraction * 1e9)))
        if number not in dropped:
            parts += [stamp, chunk(b"data", quantised(samples[start : start + 512], "<i2"))]
    return parts


def gr_metadata(path, samples, rate_hz, center_hz, detached, more_tags=()):
    tags = [tag(0, "rx_time", 0), tag(0, "rx_freq", center_hz), *more_tags]
    top, source = gr.top_block(), ArraySource(samples, tags)
    sink = blocks.file_meta_sink(
        8, str(path), rate_hz, 1, blocks.GR_FILE_FLOAT, True, 7000, detached_header=detached
    )
    top.connect(source, sink)
    top.run()
    sink.close()
    return path


def sigmf(folder, samples, rate_hz, center_hz, name="cf32_le", form="<f4"):
    capture = {"frequency": center_hz, "datetime": "2025-06-21T11:00:00Z"}
    return write_sigmf(
        folder / f"at{center_hz:.0f}", quantised(samples, form), rate_hz, [capture], name
    )


def archive(path, *metas):
    with tarfile.open(path, "w") as file:
        for meta in metas:
            for part in (meta.with_suffix(".sigmf-data"), meta):
                file.add(part, f"recording/{part.name}")
    return path


def bare(path, samples, form):
    path.write_bytes(quantised(samples, form))
    return path


def data(samples, form, size=None):
    return chunk(b"data", quantised(samples, form), size)


def rf64(path, samples, rate_hz):
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, 4 * len(samples), len(samples), 0))
    return wav(
        path,
        rate_hz,
        "<i2",
        sizes,
        data(samples, "<i2", 2**32 - 1),
        chunk(b"LIST", bytes(40)),
        mark=b"RF64",
    )


STAMP = "20250621_110000"

# Each function takes a folder, the samples, the sample rate and the centre frequency. It writes a
# recording and returns the path.
CONTAINERS = {
    "sdr#": lambda f, x, r, c: wav(
        f / f"SDRSharp_{STAMP}Z_{c:.0f}Hz_IQ.wav", r, "u1", data(x, "u1")
    ),
    "sdr++": lambda f, x, r, c: wav(
        f / f"baseband_{c:.0f}Hz_13-00-00_21-06-2025.wav", r, "<f4", data(x, "<f4")
    ),
    "hdsdr": lambda f, x, r, c: wav(
        f / f"HDSDR_{STAMP}Z_{c // 1e3:.0f}kHz_RF.wav", r, "i3", auxi(c), data(x, "i3")
    ),
    "sdruno": lambda f, x, r, c: wav(
        f / f"SDRuno_{STAMP}Z_{c // 1e3:.0f}kHz.wav", r, "<i2", data(x, "<i2"), auxi(c)
    ),
    "kiwi": lambda f, x, r, c: wav(
        f / f"20250621T110000Z_{c:.0f}_A_iq.wav", r, "<i2", *kiwi_chunks(x, r)
    ),
    "rf64": lambda f, x, r, c: rf64(f / f"{c / 1e6:.6f}MHz.wav", x, r),
    "length 0": lambda f, x, r, c: wav(f / f"{c:.0f}Hz.wav", r, "<i2", data(x, "<i2", 0)),
    "length short": lambda f, x, r, c: wav(f / f"{c:.0f}Hz.wav", r, "<i4", data(x, "<i4", 8000)),
    "length long": lambda f, x, r, c: wav(f / f"{c:.0f}Hz.wav", r, "<i2", data(x, "<i2", 2**31)),
    "gqrx": lambda f, x, r, c: bare(f / f"gqrx_{STAMP}_{c:.0f}_{r}_fc.raw", x, "<f4"),
    "satdump": lambda f, x, r, c: bare(f / f"2025-06-21_11-00-00_{r}SPS_{c:.0f}Hz.cs16", x, "<i2"),
    "old satdump": lambda f, x, r, c: bare(
        f / f"2025-06-21_11-00-00-000_{r}SPS_{c:.0f}Hz.f32", x, "<f4"
    ),
    "sdriq": lambda f, x, r, c: sdriq(f / f"{c:.0f}.sdriq", x, r, c, 24, 1000 * int(UTC_S)),
    "old sdriq": lambda f, x, r, c: sdriq(f / f"{c:.0f}.sdriq", x, r, c, 16, int(UTC_S)),
    "sdrangel": lambda f, x, r, c: wav(
        f / f"rec{c // 1e9:.0f}_2025-06-21T11_00_00_000.wav",
        r,
        "<i2",
        auxi(c, hour=13),
        data(x, "<i2"),
    ),
    "sdr console": lambda f, x, r, c: wav(
        f / f"21-Jun-2025 130000.000 {c / 1e6:.3f}MHz.wav", r, "<i2", sdr_console(c), data(x, "<i2")
    ),
    "two real channels": lambda f, x, r, c: real_pair(f / f"{c:.0f}", x, r, c),
    "inline": lambda f, x, r, c: gr_metadata(f / f"{c:.0f}.dat", x, r, c, False),
    "detached": lambda f, x, r, c: gr_metadata(f / f"{c:.0f}.dat", x, r, c, True),
    "archive": lambda f, x, r, c: archive(f / f"{c:.0f}.sigmf", sigmf(f, x, r, c)),
    "stem": lambda f, x, r, c: sigmf(f, x, r, c).with_suffix(""),
    "data file": lambda f, x, r, c: sigmf(f, x, r, c).with_suffix(".sigmf-data"),
}
