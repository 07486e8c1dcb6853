"""Prints the reach report after a run. Tests send their counts in their reports, as xdist needs."""

from collections import Counter

import pytest

from flowpart_fuzz.harness.branches import BRANCHES
from flowpart_fuzz.harness.reach import Reach

LEAST_DEEP_REACH = 100


def as_property(reach):
    """A reach in built-in types, which xdist can send between processes."""
    return {**vars(reach), "branches": dict(reach.branches), "sizes": dict(reach.sizes)}


def lines(reach):
    yield f"{reach.sequences:,} sequences, {reach.requests:,} requests, k up to {reach.sizes['k']}"
    yield f"{'reached':>9}  branch"
    for name, branch in BRANCHES.items():
        yield f"{reach.branches[name]:>9,}  {name:<30} {branch.meaning}"
    yield f"{'highest':>9}  observed / allowed"
    for name, ratio in reach.ratios.items():
        yield f"{ratio:>9.4f}  {name}"


class ReachReport:
    def __init__(self, enforce):
        self.enforce = enforce
        self.reach = Reach()
        self.share_run = 0

    def pytest_runtest_logreport(self, report):
        properties = dict(report.user_properties)
        if report.when == "call" and "reach" in properties:
            plain = properties["reach"]
            self.reach.add(Reach(**plain | {"sizes": Counter(plain["sizes"])}))
            self.share_run += properties["share of the machines"]

    @property
    def short(self):
        """The branches that fail the deep profile. A selection of tests is not held to it."""
        complete = self.enforce and self.share_run > 0.999
        return [b for b in BRANCHES if complete and self.reach.branches[b] < LEAST_DEEP_REACH]

    def pytest_sessionfinish(self, session):
        if self.short and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.reach.sequences:
            terminalreporter.section("reach of the state machines")
            for line in lines(self.reach):
                terminalreporter.line(line)
        for branch in self.short:
            terminalreporter.line(
                f"FAILED: {branch} reached under {LEAST_DEEP_REACH} times", red=True
            )
