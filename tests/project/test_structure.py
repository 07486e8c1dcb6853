"""What CONTRIBUTING.md says of the source, beyond the import rules."""

import ast
import re
import subprocess
import sys

import pytest

from flowpart_fuzz.harness.branches import BRANCHES
from flowpart_spec.algorithms import never
from flowpart_spec.checking.rules import Rules
from flowpart_spec.description import DESCRIPTIONS, Description, register
from tests.support import ROOT

FOLDERS = ("spec", "impl", "fuzz", "proofs_notes", "scripts", "benchmarks")
SOURCES = sorted(file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py"))
OUTSIDE = [f for f in SOURCES if not f.is_relative_to(ROOT / "spec/flowpart_spec/algorithms")]


def family(cls):
    return {cls.__name__}.union(*map(family, cls.__subclasses__()))


def operands(node):
    """What a comparison, a `case` or a class test is made of."""
    if isinstance(node, ast.Compare):
        return [node.left, *node.comparators]
    if isinstance(node, ast.match_case):
        return [node.pattern]
    tests = ("isinstance", "issubclass", "startswith", "endswith")
    is_test = isinstance(node, ast.Call) and ast.unparse(node.func).endswith(tests)
    return node.args if is_test else []


def names_an_algorithm(node):
    if isinstance(node, ast.Constant):
        return node.value in DESCRIPTIONS
    name = getattr(node, "id", None) or getattr(node, "attr", None)
    return name == "DESCRIPTION" or name in family(Rules)


def lines_that_single_one_out(source):
    """Lines that test for one algorithm, also by way of a constant that lists some."""
    tree = ast.parse(source)
    lists = {
        ast.unparse(node.targets[0])
        for node in tree.body
        if isinstance(node, ast.Assign)
        and isinstance(node.value, ast.Constant | ast.Tuple | ast.List | ast.Set)
        and any(map(names_an_algorithm, ast.walk(node.value)))
    }
    return {
        operand.lineno
        for node in ast.walk(tree)
        for operand in operands(node)
        for part in ast.walk(operand)
        if names_an_algorithm(part) or getattr(part, "id", None) in lists
    }


def test_no_code_outside_the_descriptions_tests_for_an_algorithm():
    found = {str(file): lines_that_single_one_out(file.read_text()) for file in OUTSIDE}
    assert len(found) > 100
    assert {file: lines for file, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "source",
    [
        'setup.algorithm == "two-eps"',
        'name not in ("learn", "one-eps")',
        'PACKING = ("learn", "repack")\nname in PACKING',
        "setup.description is two_eps.DESCRIPTION",
        "isinstance(judge.rules, TwoEpsRules)",
        "type(rules) is rules.FlowRules",
        'match name:\n    case "never": pass',
    ],
)
def test_a_test_for_an_algorithm_is_noticed(source):
    assert lines_that_single_one_out(source)


def test_the_implementation_counts_only_the_branches_of_learn():
    text = "".join(file.read_text() for file in SOURCES if file.is_relative_to(ROOT / "impl"))
    assert {branch.partition(".")[0] for branch in BRANCHES if f'"{branch}"' in text} == {"learn"}
    for name in ("flow.py", "two_eps.py"):
        assert "branches" not in (ROOT / "impl/flowpart/_core" / name).read_text()


def test_what_judges_loads_nothing_else():
    program = "import sys, flowpart_spec; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    others = "flowpart_spec.words", "flowpart_spec.offline", "flowpart_spec.ledger", "flowpart_fuzz"
    assert "flowpart_spec.algorithms.two_eps.rules" in loaded
    assert [name for name in loaded if name.startswith((*others, "flowpart.", "numpy"))] == []


def test_a_name_cannot_be_described_twice():
    with pytest.raises(ValueError, match="two algorithms are called never"):
        register(Description(**vars(never.DESCRIPTION)))
    assert DESCRIPTIONS["never"] is never.DESCRIPTION


def test_no_test_module_is_imported_by_another_module():
    imported = {
        (file.name, f"{getattr(node, 'module', '')}.{alias.name}")
        for file in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    assert ("conftest.py", "tests.support.marks.is_deep") in imported
    assert [pair for pair in imported if re.search(r"\.(test_|conftest)", pair[1])] == []
