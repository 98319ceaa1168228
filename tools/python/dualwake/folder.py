"""What a result folder knows of itself: who is writing to it, and which figures dualwake drew."""

import fcntl
import os
import re
import shutil
import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from dualwake.files import ResultError

RECORD_FORMAT = "dualwake files 1"

# What release 0.1.0 drew, at 200 dots per inch. It kept no record.
UNRECORDED_NAMES = re.compile(
    r"wake|laser|spectrum|beam(_work)?|work|tracks|radiation|histograms|overview|"
    r"(fork_)?comparison|scan(_\d+)?"
)
PNG_AT_200_DPI = b"pHYs" + round(200 / 0.0254).to_bytes(4, "big")


def is_being_written(folder: Path) -> bool:
    """A run or scan locks a file with fcntl; release 0.1.0 locked only the folder, with flock."""
    with suppress(OSError), (folder / ".dualwake.lock").open("rb") as file:
        query = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 0, 0)
        if struct.unpack_from("h", fcntl.fcntl(file, fcntl.F_GETLK, query))[0] != fcntl.F_UNLCK:
            return True
    try:
        with ExitStack() as stack:
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def record_line(name: str, path: Path) -> str:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 16):
            checksum = zlib.crc32(block, checksum)
        return f"{checksum:08x} {file.tell()} figures/{name}"


class FigureFolder:
    """DIR/figures. A file there is dualwake's only if the record has its name, size and checksum;
    those are all that `plot` replaces and `--force` deletes."""

    def __init__(self, result: Path) -> None:
        self.result = result
        self.path = result / "figures"
        self.record = result / ".dualwake" / "figures"
        text = self.record.read_text("utf-8", "replace") if self.record.exists() else ""
        first, *self.lines = text.splitlines() or [RECORD_FORMAT]
        if first != RECORD_FORMAT:
            raise ResultError(
                f"{self.record} is damaged or of a later dualwake; update this package or delete it"
            )
        self._aside: Path | None = None

    def is_free(self, name: str) -> bool:
        path = self.path / name
        if not os.path.lexists(path):
            return True
        return self._is_plain(path) and record_line(name, path) in self.lines

    @staticmethod
    def _is_plain(path: Path) -> bool:
        return path.is_file() and not path.is_symlink() and os.access(path, os.R_OK)

    def set_aside_unrecorded(self, stem: str) -> Path | None:
        """Moves a figure that is probably of release 0.1.0, but might not be; returns where to."""
        pair = [self.path / f"{stem}.png", self.path / f"{stem}.pdf"]
        named = any(line.endswith(f" figures/{p.name}") for line in self.lines for p in pair)
        if named or not UNRECORDED_NAMES.fullmatch(stem) or not all(map(self._is_plain, pair)):
            return None
        png, pdf = (path.read_bytes() for path in pair)
        if not (b"Matplotlib" in png and b"Matplotlib" in pdf and PNG_AT_200_DPI in png):
            return None
        if self._aside is None:
            places = (self.result / "set_aside" / str(number) for number in count(1))
            self._aside = next(place for place in places if not os.path.lexists(place)) / "figures"
            self._aside.mkdir(parents=True)
        for path in pair:
            shutil.move(path, self._aside / path.name)
        return self._aside

    def write(self, name: str, content: bytes) -> None:
        with self.writing(name) as file:
            file.write(content)

    @contextmanager
    def writing(self, name: str) -> Iterator[BinaryIO]:
        """The record comes before the name, so that no interruption leaves a figure unknown."""
        self.path.mkdir(parents=True, exist_ok=True)
        self.record.parent.mkdir(exist_ok=True)
        temporary = self.record.with_name(f"figure{os.getpid()}.partial")
        try:
            with temporary.open("wb") as file:
                yield file
            self._enter(record_line(name, temporary))
            shutil.move(temporary, self.path / name)
        finally:
            temporary.unlink(missing_ok=True)

    def _enter(self, line: str) -> None:
        if line not in self.lines:
            with self.record.open("a", encoding="utf-8") as file:
                file.write(f"{line}\n" if file.tell() else f"{RECORD_FORMAT}\n{line}\n")
            self.lines.append(line)
