"""`python -m tests.faults.serve NAME` speaks the protocol with one fault or variant, unchecked."""

import sys
from functools import partial

from flowpart import build
from flowpart.cli.serve import answer_all
from tests.faults.catalogue import FAULTS, VARIANTS
from tests.faults.patching import applied


def command(name):
    return [sys.executable, "-m", "tests.faults.serve", name]


if __name__ == "__main__":
    with applied((FAULTS | VARIANTS)[sys.argv[1]].edits):
        answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(build, check="off"))
