# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the GNSS files among the user's inputs, including those in folders and ZIP archives."""

import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from ..problems import InputError
from ..text.compression import check_ratio
from ..text.decoding import reading
from .ubx import holds_ubx
from .unpack import Packed, head_of

_RINEX = re.compile(rb".{20}(.).{39}(C?)RINEX VERS")
_SP3 = re.compile(rb"#[a-d ][PV ]\d{4} .*\n##")
_OBSERVATION_KINDS = ("observations", "ubx")
_PEEKED_BYTES = 1 << 20  # bzip2 gives no output until it has read a whole block of up to 900 kB.


def gnss_kind(path: Path) -> str:
    """Return `observations`, `navigation`, `sp3`, `weather` or `ubx`, or "" for any other file."""
    if not path.is_file():
        return ""
    if _SP3.match(start := head_of(Packed(path).text_parts())):
        return "sp3"
    if not (found := _RINEX.match(start)):
        return "ubx" if holds_ubx(head_of(Packed(path).parts())) else ""
    if found[2] or found[1] in b"Oo":
        return "observations"
    return "weather" if found[1] == b"M" else "navigation"


class Gathered:
    """Sorts the user's inputs into GNSS files (`kinds`) and other files (`others`).

    Inside a folder or an archive, files that are not GNSS files are ignored. An archive's files are
    copied into a temporary folder, which is deleted together with this object.
    """

    def __init__(self, paths: Sequence[Path]) -> None:
        self.named, self.is_gnss = paths, False
        self.kinds: dict[Path, str] = {}
        self.others: list[Path] = []
        self.unreadable: list[InputError] = []  # errors from files inside folders and archives
        for path in paths:
            if path.is_dir() or (path.suffix.lower() == ".zip" and zipfile.is_zipfile(path)):
                inside = sorted(path.glob("[!.]*")) if path.is_dir() else self._extracted(path)
                found = {one: kind for one in inside if (kind := self._kind_inside(one))}
                self.kinds |= found
                self.is_gnss |= any(kind in _OBSERVATION_KINDS for kind in found.values())
                self.others += [] if found else [path]
            elif (kind := gnss_kind(path)) == "weather":
                raise InputError(
                    f"{path}: this RINEX file holds the weather, not observations or orbits"
                )
            elif kind:
                self.kinds[path], self.is_gnss = kind, True
            else:
                self.others.append(path)

    def of(self, kind: str) -> list[Path]:
        return [path for path, own in self.kinds.items() if own == kind]

    def _kind_inside(self, path: Path) -> str:
        try:
            return gnss_kind(path)
        except InputError as error:
            self.unreadable.append(error)
            return ""

    def _extracted(self, path: Path) -> Iterator[Path]:
        folder = Path(tempfile.mkdtemp(prefix="kaisac-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        try:
            with reading(path), zipfile.ZipFile(path) as archive:
                members = [member for member in archive.infolist() if not member.is_dir()]
                check_ratio(path, path.stat().st_size, sum(one.file_size for one in members))
                for number, member in enumerate(members):
                    # Only the last part of a member's path is used, so that the copy cannot be
                    # written outside the temporary folder.
                    name = PurePosixPath(member.filename).name.lstrip(".") or "unnamed"
                    (copy := folder / str(number) / name).parent.mkdir()
                    with archive.open(member) as data, copy.open("wb", buffering=0) as file:
                        file.write(data.read(_PEEKED_BYTES))
                        if not self._kind_inside(copy):
                            continue
                        shutil.copyfileobj(data, file)
                    yield copy
        except (zipfile.BadZipFile, RuntimeError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"{path}: the archive cannot be read: {error!s:.200}") from None
