"""The manual's pictures are those that the script takes."""

import re
import subprocess
import sys

import pytest
from PIL import Image

from scripts import browsers
from tests.support import ROOT


def shown_in(folder):
    return {file.name: Image.open(file).text["shows"] for file in folder.iterdir()}


@pytest.mark.slow
def test_each_picture_shows_what_the_player_draws_today(tmp_path):
    if not browsers.find("chromium"):
        pytest.skip("the pictures are taken in Chromium")
    subprocess.run([sys.executable, "-m", "scripts.pictures", tmp_path], cwd=ROOT, check=True)
    manual = "".join(page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert shown_in(ROOT / "docs/pictures") == shown_in(tmp_path), "run python -m scripts.pictures"
    assert shown_in(tmp_path).keys() == set(re.findall(r"pictures/([\w-]+\.png)", manual))
