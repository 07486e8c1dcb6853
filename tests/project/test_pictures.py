"""The manual's pictures are those that the script takes."""

import re
import subprocess
import sys

import pytest

from scripts.chromium import find_chromium
from tests.support import ROOT


@pytest.mark.slow
def test_the_script_takes_exactly_the_pictures_that_the_manual_shows(tmp_path):
    if not find_chromium():
        pytest.skip("the pictures are taken in Chromium")
    subprocess.run([sys.executable, "-m", "scripts.pictures", tmp_path], cwd=ROOT, check=True)
    manual = "".join(page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    taken = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert taken.keys() == set(re.findall(r"pictures/([\w-]+\.png)", manual))
    assert taken.keys() == {file.name for file in (ROOT / "docs/pictures").iterdir()}
    assert len(set(taken.values())) == len(taken)
