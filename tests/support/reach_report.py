"""Prints the reach report after a run. Tests send their counts in their reports, as xdist needs."""

import pytest

from flowpart_fuzz.harness.reach import Reach

LEAST_DEEP_REACH = 100


class ReachReport:
    def __init__(self, enforce):
        self.enforce = enforce
        self.reach = Reach()
        self.share_run = 0

    def pytest_runtest_logreport(self, report):
        properties = dict(report.user_properties)
        if report.when == "call" and "reach" in properties:
            self.reach.add(Reach.from_plain(properties["reach"]))
            self.share_run += properties["share of the machines"]

    @property
    def short(self):
        """The branches that fail the deep profile. A selection of tests is not held to it."""
        complete = self.enforce and self.share_run > 0.999
        return self.reach.reached_fewer_than(LEAST_DEEP_REACH) if complete else []

    def pytest_sessionfinish(self, session):
        if self.short and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.reach.sequences:
            terminalreporter.section("reach of the state machines")
            for line in self.reach.lines():
                terminalreporter.line(line)
        for branch in self.short:
            terminalreporter.line(
                f"FAILED: {branch} reached under {LEAST_DEEP_REACH} times", red=True
            )
