"""Every command that reads a trace says what it read."""

import pytest


@pytest.mark.parametrize("command", ["run", "compare --algorithm never", "opt --with-reading"])
def test_a_command_says_what_it_read(command, flowpart, tmp_path):
    (tmp_path / "t").write_text("# calls\nt,to,from\n1,b,a\n\n2,-,a\n")
    (tmp_path / "p").write_text("a 0\nb 1\n")
    line = f"{command} t -k 2 --skip-incomplete --placement p"
    assert flowpart(line, "--json").json["reading"] == {
        "format": "CSV",
        "compression": None,
        "columns": [3, 2],
        "names": ["from", "to"],
        "first": ["a", "b"],
        "skipped": {"comment": 1, "blank line": 1, "incomplete row": 1},
        "count": None,
        "time": "t",
        "left_out": [],
    }
    out = flowpart(line).words
    assert "CSV, columns 3 and 2 (from, to), starting with 'a' and 'b'; skipped 1 comment" in out
    assert "p: blank-separated, columns 1 and 2, starting with 'a' and '0'; skipped nothing" in out


def test_a_sweep_and_a_refusal_say_what_was_read(flowpart, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\nb,c\n")
    assert "read t.csv: CSV, columns" in flowpart("sweep --trace t.csv -k 4 -o s --jobs 1").out
    assert "Read: CSV, columns 1 and 2" in flowpart("run t.csv -k 2").err
    assert len(flowpart("opt t.csv -k 4 --json").json) == 5
