"""What the commands print for people is whole, and says what it means."""

import re

import pytest
import typer

from flowpart import ALGORITHMS, Instance, create
from flowpart.cli import app
from flowpart_spec.ledger.statements import ledger
from flowpart_spec.words.summaries import CATEGORIES
from tests.support import EXAMPLES
from tests.support.examples import ONE_EPS, TWO_EPS

COMMANDS = typer.main.get_command(app).commands
OUR_OWN_WORDS = r"\b(subject|machines?|machine_for|contracts?|the reference|spec|repack\b|cell)\b"


def test_no_description_of_a_command_is_cut_off(flowpart):
    listed = flowpart("--help").words
    assert all(command.help.partition("\n")[0] in listed for command in COMMANDS.values())
    assert "..." not in listed.partition("Commands:")[2]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_described_in_common_words(name):
    texts = [COMMANDS[name].help, *(option.help or "" for option in COMMANDS[name].params)]
    for text in texts:
        description = text.partition("[default")[0].replace(", ".join(ALGORITHMS), "")
        assert len(description.split()) >= 3, text
        assert not re.search(OUR_OWN_WORDS, description), text


def test_every_category_of_cost_has_words():
    used = {name for a in ALGORITHMS for name in create(a, Instance(2, 2)).categories()}
    assert used == CATEGORIES.keys()


def test_a_ratio_says_when_the_optimum_has_less_room(flowpart):
    assert "The optimum has less room" in flowpart("run", TWO_EPS).words
    assert "less room" not in flowpart("run --algorithm never", TWO_EPS).words
    compared = flowpart("compare --algorithm two-eps", TWO_EPS).words
    assert "divided by 9, the optimum. The optimum keeps to 8 processes on a server" in compared


def test_claims_says_what_is_claimed_and_what_a_counterexample_refutes(flowpart):
    listed = flowpart("claims").words
    assert all(statement.says in listed for statement in ledger())
    assert "counterexample" not in listed
    assert (
        "a step of the paper's argument, and not to the statement" in flowpart("claims 1.1").words
    )
    assert "counterexample to the statement as the paper has it" in flowpart("claims 3.1").words


def test_the_counts_of_one_eps_own_up_to_moves_that_were_never_made(flowpart):
    assert "Some counted moves were never made" in flowpart("run", ONE_EPS).words
    assert "at the switch" not in flowpart("run", TWO_EPS).words


def test_a_refusal_names_the_half_of_the_restriction_that_broke(flowpart, tmp_path):
    (tmp_path / "t").write_text("0 1\n3 4\n2 5\n")
    together = "all such groups to fit on the servers together"
    assert together in flowpart("run t -k 3 --servers 2 --algorithm repack").err
    (tmp_path / "t").write_text("0 1\n1 2\n")
    assert "to fit on one server. Ways out" in flowpart("run t -k 2").err


def test_compare_rounds_a_ratio_to_a_bound_up_as_run_does(flowpart):
    """335 / 178 is 1.882."""
    trace = [str(EXAMPLES / "mixed.csv"), "-k", "32", "--servers", "8", "--algorithm", "two-eps"]
    assert "at most 1.89 times" in flowpart("run", trace).words
    assert " 1.89 The ratio" in flowpart("compare --time-limit 0.001", trace).words
