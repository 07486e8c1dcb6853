import shutil

import pytest

from tests.proofs.coq import COQ, make


@pytest.fixture(scope="session")
def built():
    """The folder, after `make`. The workers of one run take turns."""
    import fcntl  # POSIX only, as are the tests that get this far

    with (COQ / "Makefile").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        done = make(COQ)
    assert done.returncode == 0, done.stdout
    return COQ


@pytest.fixture
def edited(built, tmp_path):
    """Makes a copy of the built folder, with one replacement in one file."""

    def edit(file, old, new):
        folder = shutil.copytree(built, tmp_path / "coq")
        source = (folder / file).read_text()
        assert source.count(old) == 1
        (folder / file).write_text(source.replace(old, new))
        return folder

    return edit
