"""Faults of the clustering that show only once a server is full of pieces that should have left."""

import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from flowpart import create
from flowpart._core.two_eps import TwoEps
from flowpart_fuzz import machine_for
from tests.support import EXAMPLES
from tests.support.marks import needs_node
from tests.support.patching import Edit, applied, edited

LEAVES = "if (2 * linked < size) piece.inCluster = false;"
PROGRAMS = {
    "not-examined-after-a-pull": ("this.examine(this.piece[anchor]);", ""),
    "leaves-below-a-quarter": (LEAVES, LEAVES.replace("2", "4")),
    "never-leaves": (LEAVES, ""),
}
CLASSES = {
    "leaves-below-a-quarter": Edit(TwoEps, "leaves", "2 * linked < size", "4 * linked < size"),
    "never-leaves": Edit(TwoEps, "_examine", "self._leave(piece, piece.colour)", "pass"),
}
each_seed = pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.deep)])


def two_eps(setup):
    return create("two-eps", setup.instance, epsilon=setup.epsilon, check="off")


@needs_node
@pytest.mark.slow
@each_seed
@pytest.mark.parametrize("options", ["", "--augmentation 9/4"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_conform_finds_that_there_is_nothing_to_evict(flowpart, tmp_path, name, options, seed):
    program = tmp_path / "faulty.js"
    edits = PROGRAMS[name], (' && message.algorithm === "two-eps"', "")  # it serves any name
    program.write_text(edited((EXAMPLES / "two_eps.js").read_text(), edits))
    options += f" --seed {seed} --only hunt --budget 600 --timeout 60 --json"
    cases = flowpart(f"conform {options} -- node", program).json["cases"]
    (failed,) = (case for case in cases if case["status"] == "failed")
    assert (failed["claim"], failed["request"] < 100) == ("crash", True)
    assert "at TwoEps.rebalance" in failed["message"]


@pytest.mark.parametrize("augmentation", [None, "9/4"])
@pytest.mark.parametrize("name", CLASSES)
def test_machine_for_overloads_a_server(tmp_path, name, augmentation):
    machine = machine_for(two_eps, augmentation=augmentation, failures=tmp_path)
    as_deep = settings(machine.TestCase.settings, max_examples=600)
    with applied([CLASSES[name]]), pytest.raises(AssertionError) as caught:
        run_state_machine_as_test(machine, settings=as_deep)
    assert caught.value.__cause__.claim in ("load_within_limit", "eviction_ends_at_2k")
    assert "replay: flowpart replay" in str(caught.value)
