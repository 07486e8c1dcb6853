"""The installed package in a user's own project, and the check of the built wheel."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from scripts import try_the_wheel
from tests.support import EXAMPLES, FLOWPART

# A test of the user's, which prints what flowpart may have changed for it.
BYSTANDER = """
import sys
from hypothesis import settings

def test_it():
    print("examples:", settings().max_examples)
    print("loaded:", sorted(name for name in sys.modules if name.startswith("flowpart")))
"""


def run_pytest(folder, *options, scale="0.05"):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-qs", *options],
        cwd=folder,
        env=os.environ | {"FLOWPART_FUZZ_SCALE": scale},
        capture_output=True,
        text=True,
    )
    return done.stdout + done.stderr


@pytest.fixture
def project(tmp_path):
    (tmp_path / "test_other.py").write_text(BYSTANDER)
    return tmp_path


def test_the_example_passes_under_the_deep_profile_in_a_users_folder(project):
    shutil.copy(EXAMPLES / "test_my_algorithm.py", project)
    options = "--hypothesis-profile=deep", "--hypothesis-seed=0", "--hypothesis-show-statistics"
    output = run_pytest(project, *options)
    assert "2 passed" in output
    assert "settings.max_examples=30" in output


def test_without_that_profile_the_plugin_changes_and_loads_nothing(project):
    output = run_pytest(project)
    assert "examples: 100\n" in output
    assert "loaded: ['flowpart_fuzz', 'flowpart_fuzz.pytest_plugin']" in output


def test_a_projects_own_deep_profile_is_kept(project):
    own = "from hypothesis import settings\nsettings.register_profile('deep', max_examples=7)"
    (project / "conftest.py").write_text(own)
    assert "examples: 7\n" in run_pytest(project, "--hypothesis-profile=deep")


@pytest.mark.slow
def test_a_deep_profile_in_a_subfolder_inherits_nothing_from_ours(tmp_path):
    (folder := tmp_path / "pkg").mkdir()
    (folder / "conftest.py").write_text(
        "from hypothesis import settings\nsettings.register_profile('deep', print_blob=True)"
    )
    (folder / "test_it.py").write_text(
        "from hypothesis import settings\n"
        "def test_it():\n"
        "    now = settings()\n"
        "    assert (now.print_blob, now.max_examples) == (True, 100)\n"
    )
    assert "1 passed" in run_pytest(tmp_path, "--hypothesis-profile=deep")


@pytest.mark.slow
def test_the_printed_replay_finds_a_class_that_only_pytest_could_import(tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]\npythonpath = lib")
    for name, text in {
        "lib/crowding.py": "class Crowds:\n"
        "    def __init__(self, setup): self.n = setup.instance.processes\n"
        "    def serve(self, u, v): return {'moves': [(p, 0) for p in range(self.n)]}\n",
        "checks/test_it.py": "import crowding, flowpart_fuzz\n"
        "class Mine(crowding.Crowds): pass\n"
        "TestMine = flowpart_fuzz.machine_for(Mine, augmentation=1).TestCase\n",
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    command = re.search("replay: flowpart (.*)", run_pytest(tmp_path))[1].split()
    done = subprocess.run([*FLOWPART, *command], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "load_within_limit" in done.stdout) == (1, True)


def test_a_scale_that_is_no_number_is_refused(project):
    output = run_pytest(project, "--hypothesis-profile=deep", scale="lots")
    assert output.strip() == "ERROR: FLOWPART_FUZZ_SCALE must be a positive number, not 'lots'"


def test_the_wheel_is_tried_with_every_command_and_only_with_pinned_versions(flowpart):
    commands = re.findall(r"^  (\w+)  ", flowpart("--help").out.partition("Commands:")[2], re.M)
    assert {line.split()[0] for line in try_the_wheel.COMMANDS} == set(commands)
    pins = try_the_wheel.lowest_versions()
    assert [pin for pin in pins if not re.fullmatch(r"[\w\[\]-]+==[\d.]+", pin)] == []
    assert {"typer", "hypothesis", "pytest"} <= {pin.partition("=")[0] for pin in pins}
