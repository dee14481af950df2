# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a command's results into a folder without losing a file of the user's or of an earlier run.

The results are written into a folder of their own inside `--out`, and moved up when they are
complete. Only then are earlier results removed, and only those that gr-kaisac is known to have
written.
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
_OF_A_STATION = "log.jsonl", "state.json"


def check_replaceable(path: Path, is_own: bool, inputs: Iterable[Path]) -> None:
    """Raise InputError if a result must not take the place of this file."""
    if path.exists() and any(one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"{path} is an input and would be replaced; choose another --out")
    if not is_own:
        raise InputError(
            f"{path} would be replaced, but gr-kaisac did not write it or it has been changed "
            "since; move it, or choose another --out"
        )


class NewResults:
    """A context in which a command writes its files into `folder`.

    `names` are the files that it may write. Earlier results among `outdated` are removed too.
    The results of a `live` input cannot be made again, so an error does not discard them. They are
    written straight into `out` if they replace nothing, so that other programs can follow them.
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
        # Set this for results that are worth keeping, but must not replace earlier ones.
        self.failed = False

    @property
    def earlier_kept(self) -> bool:
        """After the context, whether a failed run's results were left beside the earlier ones."""
        return self.folder != self._out

    def _earlier(self, own: OwnFiles, names: Collection[str]) -> list[str]:
        """Return the results that files of these names replace, if nothing forbids it."""
        earlier = []
        for name in sorted({RECORD, *names, *self._outdated}):
            if os.path.lexists(path := self._out / name):
                if (is_own := own.wrote(name)) or name in (RECORD, *names):
                    check_replaceable(path, is_own, self._inputs)
                if is_own and name != RECORD:
                    earlier.append(name)
        if earlier and any((self._out / name).exists() for name in _OF_A_STATION):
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
        """Afterwards `folder` is where the results are."""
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
        # The folder may have changed during a long run.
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
