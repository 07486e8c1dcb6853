"""Loads another commit's flowpart beside this one, so that both are timed in one process."""

import importlib
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).parent.parent
_SOURCES = ("spec", "impl")


def _unload() -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.startswith("flowpart")]
    return {name: sys.modules.pop(name) for name in names}


def flowpart_at(revision: str) -> ModuleType:
    """Only what `import flowpart` loads is that commit's. A later import gets this one's."""
    command = ["git", "archive", "--format=zip", "--end-of-options", revision, *_SOURCES]
    archive = subprocess.run(command, cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"cannot read {revision}: {archive.stderr.decode().strip()}")
    ours, path = _unload(), list(sys.path)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        sys.path[:0] = [str(Path(folder, source)) for source in _SOURCES]
        try:
            package = importlib.import_module("flowpart")
        finally:
            sys.path[:] = path
            _unload()
            sys.modules.update(ours)
    if not Path(package.__file__ or "").is_relative_to(folder):
        raise SystemExit(f"the installed flowpart hides that of {revision}")
    return package
