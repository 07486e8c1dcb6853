"""Finds out which files a user's class reads in its process, and what they held at that moment.

Python reports every file that is opened, a module too, to an audit hook. The hook writes each with
its digest to a journal at once, so the journal is complete however the process ends.
"""

import hashlib
import json
import os
import stat
import sys
import sysconfig
import threading
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import IO, Any

import flowpart_spec

_LARGEST_FILE = 1 << 28  # of a larger one, only so many bytes count
_CODE = (".py", ".so", ".pyd")
_INSTALLED = ("site-packages", "dist-packages")
_LIBRARY = tuple(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib"))
_NOT_THE_USERS = (
    str(Path(__file__).parents[1]) + os.sep,
    str(Path(flowpart_spec.__file__).parent) + os.sep,
    "/proc/",
    "/sys/",
    "/dev/",
)


def contents(path: str) -> bytes | None:
    """What a regular file holds, or None if there is none to read."""
    with suppress(OSError, ValueError):
        if stat.S_ISREG(os.stat(path).st_mode):
            with open(path, "rb") as file:
                return file.read(min(_LARGEST_FILE, os.fstat(file.fileno()).st_size))
    return None


def digest_of(data: bytes | None) -> str:
    return "missing" if data is None else hashlib.sha256(data).hexdigest()[:10]


def digest(path: str) -> str:
    """The digest of a file, or of all the code in the folder of an installed package."""
    if not (os.path.isdir(path) and is_installed(os.path.abspath(path))):
        return digest_of(contents(path))
    files = sorted(str(file) for file in Path(path).rglob("*") if file.suffix in _CODE)
    return digest_of(" ".join(digest_of(contents(file)) for file in files).encode())


def is_installed(path: str) -> bool:
    """Whether a file belongs to Python's own library, or to a package that pip has put there."""
    return path.startswith(_LIBRARY) or any(part in _INSTALLED for part in Path(path).parts)


def _counted_as(path: str) -> str | None:
    """What stands for a file in a fingerprint: itself, its installed package, or nothing."""
    if path.startswith(_NOT_THE_USERS):
        return None
    parts = Path(path).parts
    for index, part in enumerate(parts[:-1]):
        if part in _INSTALLED:
            return None if parts[index + 1].endswith("-info") else str(Path(*parts[: index + 2]))
    return None if path.startswith(_LIBRARY) else path


class Journal(threading.local):
    """The audit hook. It writes a line of JSON for each file read, and for each file written."""

    _is_noting = False  # in this thread, so that the hook does not note its own reading

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._noted: set[tuple[object, ...]] = set()

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._note(arguments[0], bool(arguments[2] & (os.O_WRONLY | os.O_RDWR)))
        elif event == "import":  # with a file only if that is compiled code
            self._note(arguments[1], False)
        elif event == "ctypes.dlopen":
            self._note(arguments[0], False)
        elif event == "os.rename":
            self._note(arguments[1], True)

    def _note(self, name: object, is_written: bool) -> None:
        if self._is_noting or not isinstance(name, str | bytes | os.PathLike):
            return
        path = os.path.abspath(os.fsdecode(name))
        if Path(path).parent.name == "__pycache__":
            with suppress(ValueError):
                path = source_from_cache(path)
            if is_written:
                return
            if _counted_as(path) == path and path.endswith(".py"):
                # Python keeps using bytecode after an edit of the same size within one second.
                raise OSError("the source is compiled afresh")
        if (counted := _counted_as(path)) is None:
            return
        self._is_noting = True
        try:
            self._write(counted, is_written)
        finally:
            self._is_noting = False

    def _write(self, path: str, is_written: bool) -> None:
        state: tuple[int, ...] = ()
        if not is_written:
            try:
                found = os.stat(path)
            except (OSError, ValueError):
                return
            if stat.S_ISREG(found.st_mode):
                state = found.st_size, found.st_mtime_ns, found.st_ctime_ns
            elif not is_installed(path):
                return  # a folder, a pipe or a device
        if (path, is_written, state) not in self._noted:
            self._noted.add((path, is_written, state))
            line = json.dumps([path, None if is_written else digest(path)]) + "\n"
            os.write(self._descriptor, line.encode())


def keep_journal(descriptor: int) -> None:
    sys.addaudithook(Journal(descriptor))


def read_journal(journal: IO[bytes]) -> list[tuple[str, str]]:
    """Each file that was read, with its digest. One that changed between readings comes twice.

    A file that the class also writes, such as a cache, is no input, unless it is code.
    """
    journal.seek(0)
    entries = [json.loads(line) for line in journal if line.endswith(b"\n")]
    written = {path for path, found in entries if found is None and not path.endswith(_CODE)}
    return sorted({(path, found) for path, found in entries if found and path not in written})
