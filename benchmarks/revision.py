"""Loads another commit's flowpart beside this one, so that both are timed in one process."""

import importlib
import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).parent.parent
_SOURCES = ("spec", "impl", "fuzz")


def _unload() -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.startswith("flowpart")]
    return {name: sys.modules.pop(name) for name in names}


@contextmanager
def sources_at(revision: str) -> Iterator[list[str]]:
    """The folders to put first on the module path."""
    command = ["git", "archive", "--format=zip", "--end-of-options", revision, *_SOURCES]
    archive = subprocess.run(command, cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"cannot read {revision}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        yield [str(Path(folder, source)) for source in _SOURCES]


def flowpart_at(revision: str) -> ModuleType:
    """Only what `import flowpart` loads is that commit's. A later import gets this one's."""
    with sources_at(revision) as folders:
        ours, path = _unload(), list(sys.path)
        sys.path[:0] = folders
        try:
            package = importlib.import_module("flowpart")
        finally:
            sys.path[:] = path
            _unload()
            sys.modules.update(ours)
    if not any(Path(package.__file__ or "").is_relative_to(folder) for folder in folders):
        raise SystemExit(f"the installed flowpart hides that of {revision}")
    return package
