import json
import re
import shutil
import sys
from itertools import pairwise
from pathlib import Path

import jsonschema
import pytest

from flowpart import Instance

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
FLOWPART = [sys.executable, "-m", "flowpart"]
FIGURE_1 = Instance(4, 3), [(1, 2), (3, 5), (5, 8), (0, 8)]
needs_node = pytest.mark.skipif(not shutil.which("node"), reason="the subject needs Node.js")


def play(algorithm, requests):
    return [algorithm.serve(u, v) for u, v in requests]


def chain(*processes):
    return list(pairwise(processes))


def headings(file):
    titles = re.findall(r"^#+ (.*)", file.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def validator(name):
    return jsonschema.Draft202012Validator(
        json.loads((ROOT / f"spec/schemas/{name}.schema.json").read_text())
    )


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
