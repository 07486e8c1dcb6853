"""Takes the manual's pictures from the player, in Chromium.

Run `python -m scripts.pictures [FOLDER]`. Without a folder it replaces those in docs/pictures.
Each holds a digest of the elements and styles that it shows, since pixels vary with the fonts.
"""

import hashlib
import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from PIL.PngImagePlugin import PngInfo
from playwright.sync_api import sync_playwright

from scripts import browsers

ROOT = Path(__file__).parent.parent
_OPTIONS = {"two-eps": [], "one-eps": ["--algorithm", "one-eps", "--epsilon", "3/4"]}


class Picture(NamedTuple):
    """One part of the player, after one request of an example."""

    example: str
    request: int
    part: str  # a CSS selector
    chosen: str = ""  # the label of the process whose Q is shown
    hidden: str = ""  # paths or trees


PICTURES = {
    "player": Picture("two-eps", 4, "#player", chosen="a3", hidden="trees"),
    "flow-pulls": Picture("one-eps", 4, "#stage"),
    "flow-q": Picture("one-eps", 4, "#sheet", chosen="a3", hidden="trees"),
    "flow-paths": Picture("one-eps", 5, "#sheet", hidden="trees"),
    "one-eps-switch": Picture("one-eps", 6, "#stage"),
    "two-eps-piece": Picture("two-eps", 4, "#stage"),
    "two-eps-eviction": Picture("two-eps", 16, "#stage"),
    "trees": Picture("two-eps", 7, "#sheet", hidden="paths"),
}


def _report(example: str, folder: Path) -> Path:
    record, examples = folder / f"{example}.jsonl", ROOT / "examples"
    trace = [examples / f"{example}.csv", "-k", "8", "--placement", examples / "homes.csv"]
    for words in (["run", *trace, *_OPTIONS[example], "--record", record], ["report", record]):
        command = [sys.executable, "-m", "flowpart", *map(str, words)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return record.with_suffix(".html")


def take_all(target: Path) -> None:
    if not browsers.find("chromium"):
        sys.exit("the pictures are taken in Chromium, which is not installed")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        reports = {example: _report(example, Path(folder)) for example in _OPTIONS}
        browser = browsers.launch(playwright, "chromium")
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        for name, picture in PICTURES.items():
            page.goto("about:blank")  # else only the address's fragment would change
            page.goto(reports[picture.example].as_uri())
            page.fill("#slider", str(picture.request))
            if picture.hidden:
                page.uncheck(f"#show-{picture.hidden}")
            if picture.chosen:
                page.click(f"#servers [title^='{picture.chosen},']")
            page.evaluate("document.activeElement.blur()")
            if picture.part == "#stage":
                page.add_style_tag(content="#timeline, #finder { display: none !important; }")
            part, note = page.locator(picture.part), PngInfo()
            drawn = (
                part.evaluate("part => part.outerHTML") + page.locator("style").first.text_content()
            )
            note.add_text("shows", hashlib.sha256(drawn.encode()).hexdigest())
            Image.open(io.BytesIO(part.screenshot())).save(target / f"{name}.png", pnginfo=note)


if __name__ == "__main__":
    take_all(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "pictures")
