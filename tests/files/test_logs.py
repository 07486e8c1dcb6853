"""Log lines, ports and spans: the options that read them, and the guard that asks for those."""

import json
import random
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from flowpart import InputError, load_trace
from flowpart.files.traces.labels import without_port
from tests.support import EXAMPLES, ROOT
from tests.support.documents import blocks
from tests.support.tables import ABC, CLEAN, loaded, pairs, read, table

CHANCE = random.Random(5)
CALLS = [tuple(f"192.0.2.{n}" for n in CHANCE.sample(range(1, 8), 2)) for _ in range(80)]


def log(line, calls=CALLS, repeats=1):
    """`line` may use the ends u and v, a client's port, a clock time and a request's id."""
    chance = random.Random(1)
    return "".join(
        repeats
        * (
            line.format(
                u=u,
                v=v,
                n=n,
                port=chance.randrange(32768, 61000),
                clock=f"14:{n // 60:02}:{n % 60:02}",
                id=uuid.UUID(int=chance.getrandbits(128)),
                other=uuid.UUID(int=chance.getrandbits(128)),
            )
            + "\n"
        )
        for n, (u, v) in enumerate(calls)
    )


def test_a_pattern_takes_its_named_groups_or_the_first_two_and_counts_the_rest():
    text = "# start\nto b from a\n\nnoise\nto c from b, to x from y\n[to a from c]\n"
    trace = loaded(text, pattern=r"(to) (?P<dst>\w+) from (?P<src>\w+)")
    assert trace.reading.skipped == {"unmatched line": 3}
    assert "line 5: request 2 between b and c" in trace.describe(2)
    assert read(text, pattern=r"to (\w+) from (\w+)(,)?") == [(v, u) for u, v in ABC]


def test_a_pattern_reads_what_would_be_refused_as_another_format():
    assert read("digraph {\na -> b\nb -> c\nc -> a\n}", pattern=r"(\w) -> (\w)") == ABC


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pattern": "(a"}, "no regular expression of Python: missing"),
        ({"pattern": "(?a)(?u)(.) (.)"}, "no regular expression of Python: ASCII and UNICODE"),
        ({"pattern": "(?<src>a)(?<dst>b)"}, "named group is written"),
        ({"pattern": "(a),b"}, "needs two groups"),
        ({"pattern": "(?P<src>a),(b)"}, "both src and dst"),
        ({"pattern": "(x),(y)"}, "no line matches --pattern, nor does 'src,dst'"),
        ({"pattern": "(a),(x)?"}, "line 2: no label in dst"),
        ({"pattern": "(.),(.)", "columns": "1,2"}, "do not go with --pattern"),
    ],
)
def test_a_bad_pattern_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


@pytest.mark.parametrize(
    ("label", "stripped"),
    [
        ("192.0.2.1:80", "192.0.2.1"),
        ("shop/cart:51514", "shop/cart"),
        ("cafe:80", "cafe"),
        ("tcp://db:5432", "tcp://db"),
        ("[::1]:80", "::1"),
        ("::ffff:192.0.2.1:80", "::ffff:192.0.2.1"),
        *((whole, whole) for whole in ("::1", "2001:db8::80", "0a:1b:2c:3d:4e:55", ":80", "a:b")),
    ],
)
def test_a_port_is_dropped_and_nothing_else(label, stripped):
    assert without_port(label) == stripped


def test_ports_are_stripped_in_placements_and_in_the_library(flowpart):
    Path("t").write_text("a:1 b:2\na:3 c\n")
    Path("p").write_text("a:1 s:9\na:2 s:9\nb s:9\nc:7 t:9\n")
    assert flowpart("run t -k 3 --placement p --strip-ports --json").json["processes"] == 3
    homes = {"a:1": "s:9", "a:2": "s:9", "b": "s:9", "c:7": "t:9"}
    for source, placement in (("t", "p"), ([("a:1", "b:2"), ("a:3", "c")], homes)):
        trace = load_trace(source, placement=placement, strip_ports=True)
        assert (trace.labels, trace.server_labels) == (["a", "b", "c"], ["s:9", "t:9"])
    assert load_trace("t", pattern=r"(\w):. (\w)").labels == ["a", "b", "c"]
    with pytest.raises(InputError, match="are for a file"):
        load_trace(ABC, pattern="(a)(b)")


STRIP = {"strip_ports": True}
HOST = r"(192\.0\.2\.\d)"
PATTERN = {"pattern": f"{HOST}.*?{HOST}"}
MISREAD = {
    "a table with ports": (log("{u}:{port},{v}:80"), STRIP),
    "many requests on each port": (log("{u}:{port},{v}:80", repeats=3), None),
    "keys with ports": (log("src={u}:{port} dst={v}:5432 ok=1"), STRIP),
    "JSON with ports": (log('{{"src":"{u}:{port}","dst":"{v}"}}'), STRIP),
    "a port behind a dot": (log("IP {u}.{port} > {v}.80: tcp"), PATTERN),
    "half lines": (log("Mar 3 {clock}: p/{u} (pod) -> p/{v} (pod) ok"), PATTERN),
    "a word at the arrow": (log("{clock} {u} (pod) -> {v} (pod)"), PATTERN),
    "from and to": (log("at 1712.{n} from {u} to {v}, done"), PATTERN),
    "keys with colons": (log("{n} {port} src: {u} dest: {v}"), PATTERN),
    "a comma in a line": (log("{clock}.5 IP {u} > {v}: Flags, ack"), PATTERN),
    "Apache's time": (log("[03/Mar/2026:{clock} +0] {u}|{v}"), PATTERN),
    "no clock": (log("call c{n} by {u} of {v}|done"), PATTERN),
    "identifiers": (log("{id},{other},{u}/{v}"), PATTERN),
    "Prometheus": (log('calls{{client="{u}",server="{v}"}} {n}'), PATTERN),
}


@pytest.mark.parametrize("case", MISREAD)
def test_labels_that_are_no_processes_are_refused_with_advice_that_works(case):
    text, advice = MISREAD[case]
    with pytest.raises(InputError, match="--pattern" if advice is PATTERN else "--strip-ports"):
        read(text)
    assert read(text, **advice or STRIP) == [
        call for call in CALLS for _ in range(1 if advice else 3)
    ]


def test_a_header_that_comes_again_is_skipped():
    assert read(table(ABC, "{u},{v}", "client,server\n") * 2) == ABC * 2


def test_two_colons_may_separate_the_fields():
    assert read(table(ABC, "{u}::{v}::{n}"), separator="::") == ABC


def test_lines_of_which_only_some_hold_a_pair_are_sent_to_the_pattern():
    with pytest.raises(InputError, match="--pattern"):
        read("Hosts 7\n" + log("{u}->{v} id {n} size 9"))


def drawn(label, population, rows=400):
    chance = random.Random(2)
    return [tuple(map(label, chance.sample(range(population), 2))) for _ in range(rows)]


def word(number):
    return "".join(random.Random(number).choices("bcdfgaeiou", k=9))


ORDINARY = {
    "a matching": [(str(2 * n), str(2 * n + 1)) for n in range(200)],
    "rare numbered names": drawn("user{}".format, 10**7),
    "rare mail addresses": drawn("u{}@example.org".format, 10**7),
    "rare words": drawn(word, 3000),
    "rare identifiers": drawn(lambda n: str(uuid.UUID(int=hash((n, 1)) % 2**64)), 3000),
    "rare addresses": drawn(lambda n: f"10.{n >> 16}.{n >> 8 & 255}.{n & 255}", 2**24),
    "rare IPv6": drawn(lambda n: f"2001:db8:10:20:30::{n:x}", 2**16),
    "MAC addresses": drawn(lambda n: f"00:11:22:{n // 50:02}:{n % 50:02}:10", 500),
    "a star": [("hub", word(n)) for n in range(200)],
    "typed keys": [(f"user:{2000 + n}", f"shop:{n % 5}") for n in range(200)],
    "three types of key": drawn(lambda n: f"{('paper', 'author', 'venue')[n % 3]}:{n}", 60000),
    "fixed ports": [(f"node{n % 3}:{5000 + n % 24}", "master:7077") for n in range(400)],
    "services with ports": drawn(lambda n: f"10.0.0.{n % 4}:{40000 + n}", 24),
    "a ring of node ports": [
        (f"node{n % 3}:{30000 + n}", f"node{(n + 1) % 3}:{30000 + (n + 1) % 60}") for n in range(60)
    ],
    "names with blanks": drawn(lambda n: f"{word(n)} van der {word(-n - 1)}", 2000),
}


@pytest.mark.parametrize("head", ["", "src,dst\n"])
@pytest.mark.parametrize("case", ORDINARY)
def test_an_ordinary_table_is_not_doubted(case, head):
    assert read(table(ORDINARY[case], "{u},{v}", head), header=bool(head)) == ORDINARY[case]


RECIPES = [block.splitlines() for block in blocks(ROOT / "docs/traces.md", "log")]
VARIANTS = [
    (
        ["192.0.2.7", "192.0.2.9"],
        "14:02:12.1 IP6 2001:db8::7.51514 > 2001:db8::9.53: UDP, length 40",
        "14:02:12.2 IP 192.0.2.7 > 192.0.2.9: ICMP echo request, id 1, seq 1, length 64",
    ),
    (
        ["shop/web-6d4b", "shop/cart-77f9"],
        "Mar  3 14:02:12.1: [2001:db8::7]:4 (world) -> [2001:db8::9]:53 (host) to-stack FORWARDED",
        "Mar  3 14:02:12.2: shop/web-6d4b:5 (ID:4410) <- shop/cart-77f9:80 (ID:2291) to-endpoint",
    ),
    (
        ["192.0.2.7", "192.0.2.9"],
        '[t] "- - -" 0 - 9 9 1 - "-" "-" "-" "[2001:db8::9]:53" x||53 - [::3]:53 [2001:db8::7]:4 -',
        '[t] "GET / HTTP/1.1" 503 UH 0 19 0 - "-" "c" "5" "cart:80" "-" - - 1.2.3.4:80 1.2.3.5:4 -',
    ),
]


@pytest.mark.parametrize("number", range(3), ids=["tcpdump", "Hubble", "Envoy"])
def test_a_recipe_of_the_manual_reads_its_log(number, flowpart):
    (line, options), (first, over_ipv6, without_a_pair) = RECIPES[number], VARIANTS[number]
    for text, expected in ((line, first), (over_ipv6, ["2001:db8::7", "2001:db8::9"])):
        Path("log").write_text(f"{without_a_pair}\n{text}\n")
        done = flowpart("run log -k 2 --json", shlex.split(options))
        assert (done.json["reading"]["first"], done.json["requests"], done.err) == (expected, 1, "")


def span(trace, number, parent, service):
    references = [{"refType": "CHILD_OF", "traceID": trace, "spanID": parent}] * bool(parent)
    return {"traceID": trace, "spanID": number, "references": references, "processID": service}


SERVICES = {name: {"serviceName": name} for name in "abc"}
SPANS = [("t", "1", "", "a"), ("t", "2", "1", "b"), ("t", "3", "2", "c")]
SPANS += [("u", "2", "1", "a"), ("u", "1", "", "c")]
JAEGER = {
    "data": [
        {"traceID": t, "spans": [span(*s) for s in SPANS if s[0] == t], "processes": SERVICES}
        for t in "tu"
    ]
}
SPAN_TABLE = "trace,span_id,parent_span_id,service\n" + "\n".join(map(",".join, SPANS))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(JAEGER),
        json.dumps(JAEGER, indent=1),
        json.dumps({"resourceSpans": []}),
        json.dumps([{"traceId": "t", "id": "1", "localEndpoint": {}}]),
        "\n".join(json.dumps(span(*s)) for s in SPANS),
        SPAN_TABLE,
    ],
)
def test_spans_are_refused_by_name(text):
    with pytest.raises(InputError, match=r"a span is not a pair|spans of a tracing system"):
        read(text)


def test_spans_with_both_ends_in_a_row_are_a_table():
    assert read(table(ABC, "s{n},s1,{u},{v}", "spanId,parentId,caller,callee\n")) == ABC


@pytest.mark.parametrize(
    ("text", "columns"),
    [(json.dumps(JAEGER), ""), (SPAN_TABLE, "span_id parent_span_id service trace")],
)
def test_the_script_for_spans_joins_each_to_its_parent(text, columns, tmp_path):
    (tmp_path / "spans").write_text(text)
    command = [sys.executable, "-S", EXAMPLES / "span_pairs.py", tmp_path / "spans"]
    done = subprocess.run([*command, *columns.split()], capture_output=True, text=True)
    assert (read(done.stdout), done.stderr) == (ABC, "2 of 5 spans have no parent\n")


def test_zeek_quotes_nothing_and_has_its_own_two_columns():
    head = "#separator \\x09\n#fields\tid.orig_h\tsubject\tid.resp_h\tfrom\tto\n"
    for row in ('{u}\t"open\t{v}\tx\ty', '{u}\t"Ann" <a@b>\t{v}\tx\t"'):
        assert read(table(ABC, row, head)) == ABC
    assert read(table(ABC, "x\t-\ty\t{u}\t{v}", head), columns="from,to") == ABC


def test_a_call_without_a_peer_is_an_incomplete_row():
    text = "src dst\n1 2\n-1 -1\n2 3\n3 -1\n"
    assert read(text, skip_incomplete=True) == pairs("1/2 2/3")
    assert read("1 2\n-1 -2\n-2 -3\n", skip_incomplete=True) == pairs("1/2 -1/-2 -2/-3")
    late = "src dst\n" + "1 2\n" * 500 + "-1 -2\n"
    assert read(late, skip_incomplete=True)[500:] == pairs("-1/-2")
    assert read("-1 -2\n-2 -3\n", skip_incomplete=True) == pairs("-1/-2 -2/-3")


def test_a_comment_names_the_columns_whatever_stands_before_them():
    calls = ORDINARY["a matching"]
    assert read(table(calls, "{n},{u},{v},0.5", "# flow_nr,src,dst,share\n")) == calls
    blank = table(calls, "{n} {u} {v}", "# flow_nr src dst\n")
    assert read(blank) == calls


@pytest.mark.parametrize("late", [0, 2000])
def test_a_hypergraph_is_refused(late):
    nets = ["1 2"] * (late + 20) + ["2 3 4", "1 4"]
    with pytest.raises(InputError, match="hypergraph has to be written as pairs"):
        read("\n".join([f"{len(nets)} 4", *nets]))


def test_a_hypergraph_whose_nets_are_alike_is_known_by_its_count_line(tmp_path):
    (file := tmp_path / "three.hgr").write_text("2 4\n1 2 3\n2 3 4\n")
    with pytest.raises(InputError, match="the nets of a hypergraph"):
        load_trace(file)


@pytest.mark.parametrize("line", ["a", "a (", "IP :", '"a:1" '])
def test_the_manuals_patterns_get_through_the_longest_line(line):
    """A pattern that is quadratic in the line would take hours here."""
    longest = (line[:-1] + line[-1] * 2**20, line * (2**20 // len(line)))
    for _, options in RECIPES:
        assert [re.search(shlex.split(options)[1], text) for text in longest] == [None, None]
