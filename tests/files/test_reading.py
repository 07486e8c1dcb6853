"""Traces and placements as people have them: the same result as a clean file, or a message."""

import csv
import gzip
import io
import re
import unicodedata

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from flowpart import InputError, load_trace
from flowpart.files import unpacking
from flowpart.files.traces import loading, spool
from flowpart.files.traces.labels import natural_key
from flowpart.files.traces.numerals import Numerals
from tests.support.tables import ABC, CLEAN, loaded, read

NUMBERS = [("1", "2"), ("2", "3"), ("3", "1")]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (CLEAN, ABC),
        ("a,b\nb,c\nc,a", ABC),
        (CLEAN.replace(",", ";"), ABC),
        (CLEAN.replace(",", "\t"), ABC),
        (CLEAN.replace(",", "|"), ABC),
        (CLEAN.replace(",", "   "), ABC),
        (CLEAN.replace(",", " , "), ABC),
        (CLEAN.replace("\n", "\r\n"), ABC),
        (CLEAN.replace("\n", "\r"), ABC),
        (CLEAN.replace("\n", ",,\n\n,,\n"), ABC),
        ("sep=;\n" + CLEAN.replace(",", ";"), ABC),
        (CLEAN + "\x1a", ABC),
        (gzip.compress(CLEAN.encode(), mtime=0), ABC),
        (gzip.compress(CLEAN.encode("utf-16"), mtime=0), ABC),
        *(
            (CLEAN.encode(e), ABC)
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ('"src","dst"\n"a" ,"b"\n"b", "c"\n"c","a"\n', ABC),
        ("Time,TARGET,bytes,Source\n1,b,9,a\n2,c,9,b\n3,a,,c\n", ABC),
        ("To;From\nb;a\nc;b\na;c\n", ABC),
        (",src,dst\n0,a,b\n1,b,c\n2,c,a\n", ABC),
        ('src,dst,note\na,b,"one, line"\nb,c\nc,a,"say ""hi"", 5%"\n', ABC),
        ('# a comment with a " quote\n' + CLEAN + "  # the end\n", ABC),
        ("# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n", NUMBERS),
        ("# time src dst\n5 1 2\n6 2 3\n7 3 1\n", NUMBERS),
        ("1 2 1082040961\n2 3 1082040962\n3 1 1082040963\n", NUMBERS),
        ("1.0,2\n2E+00,3\n3.00,1\n", NUMBERS),
        ("1 2 # first\n2\t3\n 3  1 \n", NUMBERS),
        (
            "% asym positive\n% 3 3 3\n1 2 1 1082040961\n2 3 1 1082040962\n3 1 2 1082040963\n",
            NUMBERS,
        ),
        (
            "%%MatrixMarket matrix coordinate real general\n% c\n3 3 3\n1 2 .5\n2 3 1e3\n3 1 -1\n",
            NUMBERS,
        ),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 2\n2 3\n3 1\n", NUMBERS),
        ("c#,f#\nf#,a#b\n", [("c#", "f#"), ("f#", "a#b")]),
        ("c# #f\nc# d\n", [("c#", "#f"), ("c#", "d")]),
        ('"#a",b\nb,"#a"\n', [("#a", "b"), ("b", "#a")]),
        ('"web 1" "db 2"\n"db 2" x\n', [("web 1", "db 2"), ("db 2", "x")]),
        ("web 1,db 2\ndb 2,x y z\n", [("web 1", "db 2"), ("db 2", "x y z")]),
        ("web 1\tdb 2\ndb 2\tx\n", [("web 1", "db 2"), ("db 2", "x")]),
        ("Doe, J;Roe, R\nRoe, R;x\n", [("Doe, J", "Roe, R"), ("Roe, R", "x")]),
        ("SrcIP,DstIP\n10.0.0.1,fe80::1\n", [("10.0.0.1", "fe80::1")]),
        ("é,b\nb,e\u0301\n", [("é", "b"), ("b", "é")]),
        *(
            (f"# {comment}\n1 2 9\n2 3 9\n3 1 9\n", NUMBERS)
            for comment in ("Format: src dst", "src -> dst", "links from to")
        ),
        ("1 2 0,5\n2 3 1,5\n3 1 0,25\n", NUMBERS),
        ("Traffic, March\n\n" + CLEAN, ABC),
        ("My trace\n" + CLEAN.replace(",", " "), ABC),
        ("Export\nleft,right\n1,2\n2,3\n3,1\n", NUMBERS),
        ("src,dst\na,b\nsrc,dst\nb,c\nc,a\n", ABC),
        ("% bip unweighted\n1 1\n", [("L1", "R1")]),
        ('src,dst,x\na,b,"two\nlines"\nb,c\nc,a\n', ABC),
        ("src,dst\n", []),
        ("", []),
    ],
)
def test_an_ordinary_file_is_read_with_no_option(data, expected):
    assert read(data) == expected


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        ("t,x,y\n1,a,b\n2,b,c\n3,c,a\n", {"columns": "x,Y"}, ABC),
        ("1700000000,a,b\n1700000001,b,c,more\n1700000002,c,a\n", {"columns": "2,3"}, ABC),
        ("x,y\na,b\nb,c\nc,a\n", {"header": True}, ABC),
        ("from,to\n", {"header": False}, [("from", "to")]),
        ("a:b\nb:c\nc:a\n", {"separator": ":"}, ABC),
        ("src,dst\nЖ,b\n".encode("cp1251"), {"encoding": "cp1251"}, [("Ж", "b")]),
    ],
)
def test_options_settle_the_rest(data, options, expected):
    assert read(data, **options) == expected


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (CLEAN + "d\n", {}, "line 5: 1 field where a row has 2"),
        (CLEAN + ",d\n", {}, "line 5: no label in src"),
        (CLEAN + "Doe, J,d\n", {}, "line 5: 3 fields"),
        ("a b\nb c\nNew York c\n", {}, "line 3: 3 fields"),
        (CLEAN + '"d,e\nf,g\n', {}, "line 5: a quote is misplaced or never closed"),
        (CLEAN + '"d,e\nf",g\n', {}, "line 5: .* is no label"),
        (CLEAN + '"d"x,e\n', {}, "line 5: a quote is misplaced"),
        ("nr,x,y\n1,a,b\n", {}, "line 2: cannot tell which two columns.*--columns"),
        ("src,source,dst\na,b,c\n", {}, "line 2: several pairs"),
        ("1700000000,a,b,c\n1700000001,d,e,f\n", {}, "line 1: cannot tell"),
        ("1,2\nsrc,dst\n", {}, "line 1: data above the header"),
        ("7,8\n007,8\n", {}, "line 2: '007' and '7' may be one label"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n",
            {},
            "promises 2 entries",
        ),
        ("%%MatrixMarket matrix array real general\n", {}, "coordinate format"),
        (CLEAN + "a,\0\n" + "a,b\n" * 99, {}, "line 5: a NUL byte"),
        (CLEAN + "a" * 2**21, {}, "line 5: longer than the limit"),
        (b"PK\x03\x04....", {}, "the zip data is damaged"),
        (b"\xd0\xcf\x11\xe0", {}, "If the file is a spreadsheet"),
        ((CLEAN + "Zoë,b\n").encode("cp1252"), {}, "line 5: not valid utf-8.*--encoding"),
        (CLEAN, {"encoding": "hex"}, "unknown text encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-6], {}, "damaged or cut off"),
        (CLEAN.encode("utf-16")[:-1], {}, "not valid utf-16"),
        (CLEAN, {"encoding": "klingon"}, "unknown text encoding"),
        (CLEAN, {"columns": "src,nope"}, "is not one of the 2 columns.*src, dst"),
        (CLEAN, {"columns": "2,2"}, "takes two different columns"),
        (CLEAN, {"columns": "1"}, "two names or two positions"),
        (CLEAN, {"columns": "0,1"}, "counted from 1"),
        (CLEAN, {"columns": "1,5"}, "'5' is not one of the 2 columns"),
        (CLEAN, {"k": 1, "servers": 2}, "raise -k or --servers"),
        (CLEAN, {"k": None}, "-k is needed"),
        ("0,1\n", {"k": 10**9, "servers": 9}, "above the limit"),
        (CLEAN, {"placement": "x,a\ny,b\nz,c\n"}, "holds none of the trace's.*--placement-columns"),
        (CLEAN, {"placement": "x,a\nx,b\ny,c\n"}, "x is on both a and b.*--placement-columns"),
        (CLEAN, {"placement": "wer,wo\na,x\nb,x\nc,x\n"}, "line 1: .*--placement-header"),
        (CLEAN, {"placement": "Id,Label,class\na,a,0\nb,b,1\nc,c,0\n"}, "columns Id,class"),
        ("0,1\n1,2\n", {"placement": "3\n0\n1\n1\n"}, "line 1: .*a count of the lines"),
        (CLEAN, {"placement": "1 a x\n2 b x\n3 c y\n"}, "--placement-columns 2,3 for 'a' and 'x'"),
        (CLEAN, {"placement": "a,x\nb,x\n"}, "line 3: process c is not in"),
        (CLEAN, {"placement": "a,x\nb,x\nc,y\na,y\n"}, "line 4: process a is on both x and y"),
        (CLEAN, {"placement": "a,x\nb,x\nc,x\n", "k": 2}, "3 processes on x, above k = 2"),
        (CLEAN, {"placement": "a,x\nb,y\nc,z\n", "servers": 2}, "names 3 servers"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_an_ambiguous_or_broken_file_gets_a_message(data, options, message):
    with pytest.raises(InputError, match=message):
        loaded(data, **options)


def test_too_many_labels_are_refused(monkeypatch):
    monkeypatch.setattr(loading, "MAX_PROCESSES", 2)
    with pytest.raises(InputError, match="more than the limit of 2 processes"):
        loaded(CLEAN)


def test_the_placement_rules():
    trace = loaded("1 5\n", k=2, servers=3)
    assert (trace.instance.home, list(trace)) == ((0, 0, 1, 1, 2, 2), [(1, 5)])
    assert list(loaded("1.0e+00 5.0\n０３ 04\n", k=2, servers=3)) == [(1, 5), (3, 4)]
    trace = loaded("1 6\n", k=2, servers=3)
    assert (trace.instance.home, trace.instance.servers, list(trace)) == ((0, 0), 3, [(0, 1)])
    trace = loaded("p10 p2\np9 p2\n", k=2)
    assert (trace.process_names, trace.instance.home) == (["p2", "p9", "p10"], (0, 0, 1))
    assert sorted(["10.0.0.10", "10.0.0.9", "9.1.1.1"], key=natural_key) == [
        "9.1.1.1",
        "10.0.0.9",
        "10.0.0.10",
    ]


@pytest.mark.parametrize(
    "placement",
    [
        "process,server\na,r10\nb,r2\nc,r2\nidle,r10\n",
        "c r2\nidle r10\nb r2\na r10\na r10\n",
        "Host;Zone;Process\r\nr10;x;a\r\nr2;x;b\r\n\r\nr2;x;c\r\nr10;x;idle\r\n".encode("utf-16"),
    ],
)
def test_placement_files(placement):
    trace = loaded(CLEAN, placement, k=2)
    assert (trace.instance.home, trace.server_names) == ((1, 0, 0, 1), ["r2", "r10"])


def test_numbered_servers_keep_their_numbers():
    trace = loaded(CLEAN, "a,3\nb,0\nc,3\n", servers=5)
    assert (trace.instance.home, trace.instance.servers) == ((3, 0, 3), 5)


LABELS = (
    st.text(st.sampled_from("abXé中019 .,;:|#%\"'=-\t"), min_size=1, max_size=6)
    .map(str.strip)
    .filter(
        lambda label: (
            label
            and not label.lstrip("+").replace(".", "").isdigit()
            and unicodedata.is_normalized("NFC", label)
        )
    )
)


@given(
    pairs=st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=8),
    header=st.permutations(["Source", "target", "bytes"]),
    separator=st.sampled_from(",;\t| "),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    quote_all=st.booleans(),
    compress=st.booleans(),
)
def test_round_trip(pairs, header, separator, ending, encoding, quote_all, compress):
    marked = any(label[0] in "#%" or "\t" in label for pair in pairs for label in pair)
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all or marked else csv.QUOTE_MINIMAL
    writer = csv.DictWriter(
        text, header, delimiter=separator, lineterminator=ending, quoting=quoting
    )
    writer.writeheader()
    writer.writerows({"Source": u, "target": v, "bytes": 1} for u, v in pairs)
    data = text.getvalue().encode(encoding)
    settled = {"columns": "source,target", "keep_placeholders": True}
    assert read(gzip.compress(data) if compress else data, **settled) == pairs


@given(
    st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99)), min_size=1),
    st.sampled_from([",", " ", "\t", "; "]),
)
def test_round_trip_of_numbers_without_a_header(pairs, separator):
    text = "".join(f"{u}{separator}{v}\n" for u, v in pairs)
    try:
        trace = loaded(text, k=10, servers=10)
    except InputError as refusal:
        assert re.search("line 1: .* may be a (count line|header).*--no-header", str(refusal))
        trace = loaded(text, k=10, servers=10, header=False)
    assert list(trace) == pairs


@given(
    st.binary(max_size=40) | st.text('ab1 ,;"#%\n\t{', max_size=30),
    st.sampled_from([None, None, "2,3", "-2,-1", "-3,1", "a,b"]),
)
@example('"\n"', None)
@example('"\n#', None)
@example('""\n""\n', None)
@example('"', "-2,-1")
@example("#fields\tt\n", None)
@example("  src   dst\n  web    db\n  a       b\n  b       c 1 2\n", None)
@example("  =  ->->=->dst0  ->=\n0\n=  ->\n\n00dst->  dst  ", "-3,1")
def test_no_input_crashes_the_reader(data, columns):
    try:
        trace = loaded(data, columns=columns)
    except InputError as error:
        assert "trace" in str(error)
    else:
        assert len(list(trace)) == len(trace)


@settings(max_examples=25)
@given(st.lists(st.sampled_from(["0", "7", "12", "7.0", "013", "x", "٣", "9" * 8, "9" * 30])))
def test_labels_are_numbered_alike_through_an_array(odd):
    rows = [f"{n % 23},{n * 7 % 50}\n" for n in range(1100)] + [
        f"{u},{n}\n" for n, u in enumerate(odd)
    ]
    data, calls = "".join(rows + rows[:60]), []

    def outcome():
        try:
            trace = loaded(data)
        except InputError as error:
            return str(error).partition("trace")[2]
        return trace.spool.read(0, len(trace)), trace.process_names, trace.process_of

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unpacking, "_CHUNK", 12)
        plainly = outcome()
        packed = Numerals.packed
        patch.setattr(loading, "_MANY_LABELS", 0)
        patch.setattr(loading, "_MANY_ROWS", 0)
        patch.setattr(Numerals, "packed", lambda *given: calls.append(packed(*given)) or calls[-1])
        assert outcome() == plainly
    assert any(calls)


@pytest.mark.parametrize("repays_numpy", [0, 10**6])
@pytest.mark.parametrize("length", [1, 3, 4, 7])
def test_a_spool_gives_its_requests_with_and_without_numpy(repays_numpy, length, monkeypatch):
    monkeypatch.setattr(spool, "_REPAYS_NUMPY", repays_numpy)
    monkeypatch.setattr(spool, "BATCH", 3)
    requests = [(5, 2), (2, 3), (0, 0), (4, 1), (1, 0), (3, 5), (4, 5)][:length]
    trace = load_trace(requests, k=2, servers=3)
    assert list(trace) == requests
    assert {type(process) for pair in trace for process in pair} == {int}
    assert trace.never_moving_cost == sum(u // 2 != v // 2 for u, v in requests)
