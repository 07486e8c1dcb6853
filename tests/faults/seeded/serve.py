"""`python -m tests.faults.seeded.serve NAME` speaks the protocol with one fault or variant."""

import sys
from functools import partial

from flowpart import build
from flowpart_fuzz.subjects.answering import answer_all
from tests.faults.seeded.catalogue import FAULTS, VARIANTS
from tests.support.patching import applied


def command(name):
    return [sys.executable, "-m", "tests.faults.seeded.serve", name]


if __name__ == "__main__":
    with applied((FAULTS | VARIANTS)[sys.argv[1]].edits):
        answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(build, check="off"))
