"""The rules that choose the columns are those of the manual, and each decides some table."""

import re
from unittest import mock

import pytest

from flowpart import InputError, load_trace
from flowpart.files.detection import columns
from tests.support import ROOT

PAIRS = [("ann", "bo"), ("bo", "cy"), ("cy", "ann"), ("ann", "cy"), ("bo", "ann")]


def rows(row, head=""):
    lines = (row.format(u=u, v=v, n=n, t=1712000000 + 7 * n) for n, (u, v) in enumerate(PAIRS, 1))
    return head + "\n".join(lines)


# For each rule: a table, the options of `load_trace`, and the columns read or the refusal.
EXAMPLES = {
    "Given": (rows("{u},{v},x{n}", "src,dst,id\n"), {"columns": "id,src"}, (3, 1)),
    "Arrow": (rows("at {n} {u} -> {v} ok"), {}, (3, 5)),
    "Known names": (rows("x,{u},{v}", "kind,caller,callee\n"), {}, (2, 3)),
    "Spans": (rows("s{n},s1,{u}", "SpanID,ParentID,Pod\n"), {}, "a span is not a pair"),
    "Two columns": (rows("{u},{v}"), {}, (1, 2)),
    "No rows": ("x,y,z\n", {"header": True}, "cannot tell which two columns"),
    "Placement": ("ann,r1,5\nbo,r1,6\ncy,r2,9\n", {"as_placement": True}, (1, 2)),
    "Unknown names": (rows("{n},{u},{v}", "nr,wer,wem\n"), {}, (2, 3)),
    "Long numbers": (rows("{t},171300000{n},ok"), {}, (1, 2)),
    "Time in front": (rows("{t},{u},{v}"), {}, (2, 3)),
    "Stronger pair": (rows("{n},{u},{v}"), {}, (2, 3)),
    "First two": (rows("{u},{v},{n}"), {}, (1, 2)),
}


def test_the_manual_lists_the_rules_in_their_order():
    section = (ROOT / "docs/traces.md").read_text().partition("## How the columns are")[2]
    listed = re.findall(r"^\d+\. \*\*(.*?)\.\*\*", section.partition("\n#")[0], re.M)
    assert listed == list(columns.RULES) == list(EXAMPLES)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_rule_decides_its_example(name, tmp_path):
    text, options, expected = EXAMPLES[name]
    (file := tmp_path / "table").write_text(text)
    spies = {rule: mock.Mock(wraps=decide) for rule, decide in columns.RULES.items()}
    with mock.patch.dict(columns.RULES, spies):
        if isinstance(expected, str):
            with pytest.raises(InputError, match=expected):
                load_trace(file, **options)
        elif "as_placement" in options:
            assert load_trace(PAIRS, placement=file).server_labels == ["r1", "r2"]
        else:
            assert load_trace(file, **options).reading.columns == expected
    assert [rule for rule, spy in spies.items() if spy.called][-1] == name
