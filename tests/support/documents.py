"""Reading the project's own pages and schemas."""

import json
import re

import jsonschema

from tests.support import ROOT


def headings(file):
    titles = re.findall(r"^#+ (.*)", file.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def validator(name):
    return jsonschema.Draft202012Validator(
        json.loads((ROOT / f"spec/schemas/{name}.schema.json").read_text())
    )


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
