# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a command's results without destroying a user's files or an earlier run's results.

The results are written to a subfolder of `--out`, and moved up when they are complete. Only then
are earlier results removed, and only files that gr-kaisac is known to have written.
"""

import os
import shutil
from collections.abc import Collection, Iterable
from pathlib import Path
from types import TracebackType

from ..own_files import RECORD, OwnFiles, fingerprint, record_text
from ..problems import InputError
from .folder import make_folder, replace_text, unused_path

UNFINISHED = "unfinished"
_STATION_FILES = "log.jsonl", "state.json"


def check_replaceable(path: Path, is_own: bool, inputs: Iterable[Path]) -> None:
    """Raise InputError if this file must not be replaced by a result."""
    if path.exists() and any(one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"{path} is an input and would be replaced; choose another --out")
    if not is_own:
        raise InputError(
            f"{path} would be replaced, but gr-kaisac did not write it or it has been changed "
            "since; move it, or choose another --out"
        )


class NewResults:
    """A context manager that moves a command's results into `out` once they are complete.

    The command writes into `self.folder`, a temporary subfolder of `out`. Its files, listed in
    `names`, replace earlier results of the same name. Earlier results in `outdated` are removed.

    A `live` input cannot be replayed, so its results are kept even after an error. A live run also
    skips the subfolder if `out` has no earlier results, so that other programs can read the new
    files while they are being written.
    """

    def __init__(
        self,
        out: Path,
        names: Collection[str],
        overwrite: bool,
        inputs: Collection[Path] = (),
        *,
        outdated: Collection[str] = (),
        live: bool = False,
    ) -> None:
        self._out, self._names, self._outdated = out, names, outdated
        self._overwrite, self._inputs, self._live = overwrite, inputs, live
        # The caller sets this if the run failed or was interrupted. If `out` has earlier results,
        # they are then left in place, and the new ones stay in the subfolder `self.folder`.
        self.failed = False

    @property
    def earlier_kept(self) -> bool:
        """Whether `out` still has its earlier results. Read this after the `with` block."""
        return self.folder != self._out

    def _earlier(self, own: OwnFiles, names: Collection[str]) -> list[str]:
        """Return the names of the earlier result files in `out` that this run replaces or removes.

        Raise InputError if a file must be kept, for example because --overwrite was not given.
        """
        earlier = []
        for name in sorted({RECORD, *names, *self._outdated}):
            if os.path.lexists(path := self._out / name):
                if (is_own := own.wrote(name)) or name in (RECORD, *names):
                    check_replaceable(path, is_own, self._inputs)
                if is_own and name != RECORD:
                    earlier.append(name)
        if earlier and any((self._out / name).exists() for name in _STATION_FILES):
            raise InputError(f"{self._out} is one of a station's days; choose another --out")
        if earlier and not self._overwrite:
            raise InputError(
                f"{self._out} holds earlier results ({earlier[0]}); "
                "choose another --out, or add --overwrite"
            )
        return earlier

    def __enter__(self) -> "NewResults":
        make_folder(self._out)
        if self._earlier(OwnFiles(self._out), self._names) or not self._live:
            self.folder = unused_path(self._out / UNFINISHED)
            self.folder.mkdir()
        else:
            self.folder = self._out
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: BaseException | None, __: TracebackType | None
    ) -> None:
        """Finish the results. Afterwards, `folder` is their final location."""
        if self.folder == self._out:
            self._record(OwnFiles(self._out), self._fingerprints(self._names), ())
        elif kind and not self._live:
            shutil.rmtree(self.folder, ignore_errors=True)
        elif not kind:
            self._move_up()

    def _fingerprints(self, names: Iterable[str]) -> dict[str, dict[str, int]]:
        paths = (self.folder / name for name in sorted(names))
        return {path.name: fingerprint(path) for path in paths if path.is_file()}

    def _record(
        self, own: OwnFiles, written: dict[str, dict[str, int]], removed: Collection[str]
    ) -> None:
        kept = {name: one for name, one in own.recorded.items() if name not in removed}
        replace_text(self._out / RECORD, record_text(kept | written))

    def _move_up(self) -> None:
        written = self._fingerprints(path.name for path in self.folder.iterdir())
        own = OwnFiles(self._out)
        # Check again, because the folder may have changed during a long run.
        try:
            earlier = self._earlier(own, {*self._names, *written})
        except InputError as error:
            raise InputError(f"{error}. The new results are in {self.folder}") from None
        if self.failed and earlier:
            return
        for name in written:
            (self.folder / name).replace(self._out / name)
        for name in set(earlier) - set(written):
            (self._out / name).unlink()
        self._record(own, written, earlier)
        self.folder.rmdir()
        self.folder = self._out
