"""Which tests run in which profile, and which need another tool."""

import shutil

import pytest

needs_node = pytest.mark.skipif(not shutil.which("node"), reason="the subject needs Node.js")
with_and_without_large_cases = pytest.mark.parametrize(
    "skip", ["--skip size", pytest.param("", marks=pytest.mark.deep, id="all")]
)


def is_deep(config):
    return config.getoption("--hypothesis-profile") == "deep"
