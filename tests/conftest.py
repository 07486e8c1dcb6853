"""The quick Hypothesis profile, and fixtures for the command line."""

import gc
import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from flowpart.cli import execute
from flowpart.experiments import playing
from tests.support.marks import is_deep
from tests.support.reach_report import ReachReport

# The profile `deep` comes with the package, from flowpart_fuzz.pytest_plugin.
settings.register_profile(
    "quick",
    max_examples=100,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    database=None,
)
settings.load_profile("quick")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        config.pluginmanager.register(ReachReport(enforce=is_deep(config)))


def pytest_collection_modifyitems(config, items):
    marks = ("deep",) if config.option.markexpr == "slow" else ("deep", "slow")
    marks = ("longest",) if is_deep(config) else marks
    left_out = {item: any(map(item.get_closest_marker, marks)) for item in items}
    items[:] = [item for item in items if not left_out[item]]
    config.hook.pytest_deselected(items=list(filter(left_out.get, left_out)))
    # Otherwise one core would be left alone with such a test at the end.
    items.sort(key=lambda item: not item.get_closest_marker("longest"))


def pytest_collection_finish():
    """Spare the garbage collector from scanning all tests again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI sets FLOWPART_NO_SKIPS, so that a missing tool cannot turn tests off unnoticed."""
    report = yield
    if report.skipped and os.environ.get("FLOWPART_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"not allowed to skip: {report.longrepr[-1]}"
    return report


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Standard output, whatever its line breaks and indents."""
        return " ".join(self.out.split())

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def flowpart(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder. Only strings are split at blanks."""
    monkeypatch.chdir(tmp_path)

    def command(*parts):
        words = []
        for part in parts:
            words += (
                part.split()
                if isinstance(part, str)
                else part
                if isinstance(part, list)
                else [str(part)]
            )
        capsys.readouterr()
        return Finished(execute(words), *capsys.readouterr())

    return command


@pytest.fixture
def rare_collections():
    """For tests of large cases, which spend a fifth of their time in the garbage collector."""
    with playing.rare_collections():
        yield


@pytest.fixture
def dask_scheduler():
    """The address of a cluster on this machine's loopback interface."""
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        dashboard_address=None,
        protocol="tcp://",
        scheduler_port=0,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster.scheduler_address
