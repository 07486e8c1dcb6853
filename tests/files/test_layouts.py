"""Each kind of table is read rightly, or refused with advice that leads there."""

import random
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowpart import InputError
from flowpart.files import unpacking
from flowpart.files.traces.formats import delimited
from flowpart.files.traces.formats.fields import Splitter
from flowpart.files.traces.options import Options
from tests.support.tables import APPS, HOSTS, MANY, RANKS, keywords, loaded, pairs, read, table

ZEEK = "#separator \\x09\n#unset_field\t-\n#fields\tts\tid.orig_h\tid.orig_p\tid.resp_h\n"
ZEEK += "#types\ttime\taddr\tport\taddr\n"
NAMED = [(f"h{u}", f"h{v}") for u, v in MANY]
TIMED = pd.DataFrame(APPS, columns=["src", "dst"]).assign(at=pd.Timestamp("2024-05-01 10:30"))
READ = {
    "one count": (table(RANKS, "{u} {v} 3 4096", "7\n"), RANKS),
    "a count of processes": (table(RANKS, "{u} {v}", "12\n"), RANKS),
    "two count lines": (table(RANKS, "{u} {v} 0.5", "12\n7\n"), RANKS),
    "n m above many rows": (table(MANY, "{u} {v}", "30 1500\n"), MANY),
    "n m above wider rows": (table(RANKS, "{u} {v} 1.5", "11 7\n"), RANKS),
    "n m above CSV": (table(RANKS, "{u},{v}", "11 7\n"), RANKS),
    "n m above words": (table(APPS, "{u} {v}", "5 6\n"), APPS),
    "n n m": (table(RANKS, "{u} {v}", "11 11 7\n"), RANKS),
    "a summary": (
        table(HOSTS, "{epoch},{u},{v},80", "ts,sa,da,dp\n", "Summary\nflows,b,p\n7,1,2\n"),
        HOSTS,
    ),
    "a total": (table(APPS, "{u},{v},5", "src,dst,n\n", "Total,,30\n"), APPS),
    "psql": (
        table(
            APPS,
            " {u} | {v}",
            "db=# select src, dst from calls;\n src | dst\n-----+-----\n",
            "(6 rows)\n",
        ),
        APPS,
    ),
    "a row count in two columns": (table(APPS, "{u} {v}", "", "(6 rows)\n"), APPS),
    "Markdown": (table(APPS, "| {u} | {v} |", "| from | to |\n|---|---|\n"), APPS),
    "Zeek": (table(HOSTS, "{epoch}.5\t{u}\t22\t{v}", ZEEK, "#close\t2024\n"), HOSTS),
    "two Zeek logs": (table(HOSTS, "1.5\t{u}\t22\t{v}", ZEEK) * 2, HOSTS * 2),
    "one percent sign": (
        table(RANKS, "{u} {v} 1", "%MatrixMarket matrix coordinate integer general\n11 11 7\n"),
        RANKS,
    ),
    "R": (table(RANKS, '"{n}" {u} {v}', '"from" "to"\n'), RANKS),
    "R without quotes": (table(APPS, "{n}\t{u}\t{v}", "src\tdst\n"), APPS),
    "R's default names": (table(APPS, '"{n}" "{u}" "{v}"', '"V1" "V2"\n'), APPS),
    "R's write.csv": (table(APPS, '"{n}","{u}","{v}"', '"","V1","V2"\n'), APPS),
    "pandas's default names": (pd.DataFrame(APPS).to_csv(index=False), APPS),
    "pandas's index and a weight": (pd.DataFrame(APPS).assign(**{"2": 5}).to_csv(), APPS),
    "pandas's index": (pd.DataFrame(RANKS).to_csv(), RANKS),
    "pandas, printed": (pd.DataFrame(APPS, columns=["src", "dst"]).to_string(), APPS),
    "pandas, printed without names": (pd.DataFrame(RANKS).to_string(), RANKS),
    "pandas, printed with blanks": (
        pd.DataFrame([("New York", "a"), ("b", "San Luis")], columns=["from", "to"]).to_string(),
        [("New York", "a"), ("b", "San Luis")],
    ),
    **{
        f"pandas, printed with times and {options}": (TIMED.to_string(**options), APPS)
        for options in ({}, {"index": False})
    },
    "pandas, printed with a named index": (TIMED.rename_axis("call").to_string(), APPS),
    "a tibble": (table(APPS, "{n} {u:<5} {v}", "  from  to\n  <chr> <chr>\n"), APPS),
    "a drawn box": (
        table(
            APPS,
            "│ {u} │ {v} │",
            "┌───┬───┐\n│ src │ dst │\n│ varchar │ varchar │\n├───┼───┤\n",
            "└───┴───┘\n",
        ),
        APPS,
    ),
    **{
        footer: (table(APPS, "{u} {v} 5", "", footer + "\n"), APPS)
        for footer in (
            "Time: 3.1 ms",
            "6 record(s) selected.",
            "Total 30",
            "Total: 6",
            "Summary: 6 flows, 30 bytes\nSys: 1s",
        )
    },
    "from and to as times": (table(RANKS, "{u},{v},{epoch},{epoch}", "id1,id2,from,to\n"), RANKS),
    "key=value": (table(APPS, 'ts={n} msg="to=x y" dst={v} src={u}'), APPS),
    "key=value after a prefix": (
        table(HOSTS, "May 1 gw kernel: IN=e0 OUT= SRC={u} DST={v} SYN"),
        HOSTS,
    ),
    "key=value as attributes": (table(APPS, "{u} {v} w=1 colour=red"), APPS),
    "aligned, with gaps": (
        "NOTE     SRC   DST\nan idea  a     b\n         b     c\n",
        pairs("a/b b/c"),
    ),
    **{
        f"a{arrow}b": (table(APPS, "{u}" + arrow + "{v}"), APPS)
        for arrow in (" -> ", "->", " -- ", " → ", " > ")
    },
    "arrows with more": (table(HOSTS, "10:00:0{n} {u} -> {v} 64"), HOSTS),
    "arrows between phrases": (
        "web tier -> db\ndb -> cold store\n",
        [("web tier", "db"), ("db", "cold store")],
    ),
    "attributes": ("a b {}\nb c {'w': 1, 'note': 'x; y'}\n", pairs("a/b b/c")),
    "attributes in CSV": ("a,b,{'w': 1}\nb,c,{'w': 1, 'x': 2}\n", pairs("a/b b/c")),
    **{
        names: (table(RANKS, "{t},{u},{v},8", f"t,{names},bytes\n"), RANKS)
        for names in (
            "i,j",
            "sa,da",
            "um,dm",
            "src_rank,dst_rank",
            "IPV4_SRC_ADDR,IPV4_DST_ADDR",
            "source_workload,destination_workload",
            "client,server",
            "node_a,node_b",
            "sourceIPv4Address,destinationIPv4Address",
            "parent_service,child_service",
        )
    },
    "call names over words": (table(APPS, "{u},{v}", "caller_service,callee_service\n"), APPS),
    "labels like names": ("client,server\nserver,db\n", pairs("client/server server/db")),
    "a flow log": (table(MANY, "2 111122223333 eni-7 h{u} h{v} 80 4{n} 6 {epoch} OK"), NAMED),
    "a time first": (table(APPS, "{epoch},{u},{v}"), APPS),
    "a date and a time first": (table(RANKS, "2024-05-01 10:00:0{n} {u} {v}"), RANKS),
    "a start and an end first": (table(MANY, "{epoch} {epoch} {u} {v}"), MANY),
    "a time between": (table(RANKS, "{u} {epoch} {v}"), RANKS),
    "a blank after each comma": (table(RANKS, "{u}, {v}"), RANKS),
    "a block of Markdown": (table(RANKS, "{u},{v}", "```csv\n", "```\n"), RANKS),
    "weights": (table(RANKS, "{u} {v} {n}"), RANKS),
    "a weighted ring": ("1 2 9\n2 3 7\n3 4 9\n4 1 8\n", pairs("1/2 2/3 3/4 4/1")),
    "a small weighted graph": ("0 1 4\n0 2 7\n1 2 10\n2 3 12\n", pairs("0/1 0/2 1/2 2/3")),
    "a time from 0 at the end": (table(RANKS, "{u} {v} {n}"), RANKS),
    "loose names in a comment": (table(APPS, "{v},{u}", "# server,client\n"), APPS),
    "a weighted path": ("1 2 9\n2 3 7\n3 4 9\n", pairs("1/2 2/3 3/4")),
    "a star with networkx's weights": ("0 1 2.0\n0 2 2.0\n0 3 1.0\n", pairs("0/1 0/2 0/3")),
    "a weighted matching": ("a b 1\nc d 2\ne f 1\n", pairs("a/b c/d e/f")),
    "precise weights": ("1 2 0.71528374\n2 3 0.11827364\n3 1 0.51827364\n", pairs("1/2 2/3 3/1")),
    "labels like times": (
        table(RANKS, "15000000{u:0>2} 15000000{v:0>2} 3"),
        [tuple(f"15000000{end:0>2}" for end in pair) for pair in RANKS],
    ),
    "row numbers": (table(MANY, "{n},{u},{v}"), MANY),
    "small times": (table(MANY, "{t} {u} {v}"), MANY),
    "ports": (table(MANY, "{u} 5{n}3 {v} 80"), MANY),
    "a verb": (table(MANY, "h{u} calls h{v}"), NAMED),
    "clients of one server": ("1712000000 a x\n1712000001 b x\n", pairs("a/x b/x")),
    "unknown names above words": (table(APPS, "{epoch},{u},{v}", "wann,wer,wen\n"), APPS),
    "unknown names above many numbers": (table(MANY, "{u},{v}", "wer,wen\n"), MANY),
    "numbered names": (table(APPS, "{u},{v}", "node1,node2\n"), APPS),
    "a known name that is a label too": ("from,to,n\nto,b,1\nb,c,2\n", pairs("to/b b/c")),
    "tail and head": (table(RANKS, "{v},{u}", "head,tail\n"), RANKS),
    "a title above no header": (table(RANKS, "{u},{v}", "Monday\n"), RANKS),
    "a long title above no header": (table(RANKS, "{u} {v}", "Calls of one day\n"), RANKS),
    "a title above tabs": (
        table(RANKS, "{u}\t{v}\ta b", "All calls\nclient\tserver\tnote\n"),
        RANKS,
    ),
    "two titles": (table(RANKS, "{u} {v} {epoch}", "Daily report\nPage 1\n"), RANKS),
    "a total in the last row": (table(APPS, "{u},{v}", "", "Total,6\n"), APPS),
    "a process called end": ("start,a\na,start\nend,7\n", pairs("start/a a/start end/7")),
    "a process called sum": ("1,sum\nsum,2\n2,1\nsum,1\n", pairs("1/sum sum/2 2/1 sum/1")),
    "Markdown with short rules": (table(RANKS, "{u} | {v}", "src | dst\n-|-\n"), RANKS),
    "commas in brackets": ("(1, 1)|(1, 2)\n(1, 2)|x\n", [("(1, 1)", "(1, 2)"), ("(1, 2)", "x")]),
    "one name for a day and its hour": (
        table(RANKS, "2024-05-01 10:00:0{n} {v} {u}", "time dst src\n"),
        RANKS,
    ),
    "a row that was commented out": ("1 2\n#2 3\n3 1\n", pairs("1/2 3/1")),
    "R's 100000": ("1e+05,2\n2,100000\n", pairs("100000/2 2/100000")),
    "whole numbers with three zeros": ("5.000;7.000\n7.000;0.000\n", pairs("5/7 7/0")),
    "NumPy's savetxt": ("1.0e+00 2.0e+00 5.0e-01\n2.0e+00 3.0e+00 2.5e-01\n", pairs("1/2 2/3")),
}


@pytest.mark.parametrize("kind", READ)
def test_a_known_kind_is_read_with_no_option(kind):
    data, expected = READ[kind]
    assert read(data) == expected


CALLS = table(APPS, "{n},rpc,{u},v{n},{v},1", "id,type,src,api,dst,ms\n")
LONGER = [*APPS, ("pay", "redis")]
UNTOLD = "line 1: cannot tell which two columns"
# Each has its requests, the cause that is named, and the option of those offered that reads it.
REFUSED = {
    "a short count line": (table(RANKS, "{u} {v}", "11 7\n"), RANKS, "a count line", "--header"),
    "a wrong count": (table(RANKS, "{u} {v}", "70\n"), RANKS, "incomplete.*7 rows", "--header"),
    "a longer file's count": (table(MANY, "{u} {v}", "30 9000\n"), MANY, "incomplete", "--header"),
    "a request like a count": (
        "9 3\n1 2\n2 3\n3 1\n",
        pairs("9/3 1/2 2/3 3/1"),
        "a count",
        "--no-header",
    ),
    "an unknown header": (table(APPS, "{u},{v}", "wer,wen\n"), APPS, "a header", "--header"),
    "a request like a header": ("x,y\na,b\n", pairs("x/y a/b"), "a header", "--no-header"),
    "names that recur": ("u,v\nv,w\n", pairs("u/v v/w"), "labels too", "--no-header"),
    "pandas's names": (table(RANKS * 6, "{u},{v}", "0,1\n"), RANKS * 6, "a header", "--header"),
    "few row numbers": (table(RANKS, "{n} {u} {v}"), RANKS, UNTOLD, "--columns 2,3"),
    "few small times": (table(RANKS, "{t} {u} {v}"), RANKS, UNTOLD, "--columns 2,3"),
    "few counts of uniq": (table(APPS, "{t:>7} {u} {v}"), APPS, UNTOLD, "--columns 2,3"),
    "servers like times": (
        "7 1402351234 5\n9 1402351234 1\n",
        pairs("7/1402351234 9/1402351234"),
        UNTOLD,
        "--columns 1,2",
    ),
    "one server like a time": (
        "3 57 660813437\n2 45 660813437\n",
        pairs("57/660813437 45/660813437"),
        UNTOLD,
        "--columns 2,3",
    ),
    "a numbered ring": ("0 1 2\n1 2 3\n2 3 4\n", pairs("1/2 2/3 3/4"), UNTOLD, "--columns 2,3"),
    "few ports": (table(HOSTS, "{u} 5{n}3 {v} 80"), HOSTS, UNTOLD, "--columns 1,3"),
    "a weighted star": ("0 1 2\n0 2 2\n0 3 1\n", pairs("0/1 0/2 0/3"), UNTOLD, "--columns 1,2"),
    "two pairs of names": (
        table(HOSTS, "a,b,{u},{v}", "src_ip,dst_ip,src_pod,dst_pod\n"),
        HOSTS,
        "several pairs",
        "--columns src_pod,dst_pod",
    ),
    "a shifted row": (
        CALLS + "7,7,rpc,pay,v7,redis,1\n",
        LONGER,
        "line 8: 7 fields",
        "--columns=-4,-2",
    ),
    "a row that lacks a field": (
        table(APPS, "{n},rpc,{u},{v},1", "id,type,src,dst,ms\n", "7,pay,redis,1\n"),
        LONGER,
        "line 8: 4 fields",
        "--columns=-3,-2",
    ),
    "a comma in the last column": (
        CALLS + "7,rpc,pay,v7,redis,1,5\n",
        LONGER,
        "line 8",
        "--columns 3,5",
    ),
    "weights without a name": (
        table(RANKS, "{u},{v},5", "src,dst\n"),
        RANKS,
        "3 fields",
        "--columns 1,2",
    ),
    "gaps": (
        "n\tsrc\tdst\n1\ta\tb\n2\t\t\n3\tb\t\n",
        [("a", "b")],
        "line 3: no label in src",
        "--skip-incomplete",
    ),
    "a gap in the first row": (
        table(RANKS, "{u},{v}", ",7\n"),
        RANKS,
        "line 1: no label",
        "--skip-incomplete",
    ),
    **{
        word: (
            f"src,dst\na,b\n{word},b\n",
            [("a", "b")],
            "line 3: .*placeholder",
            "--skip-incomplete",
        )
        for word in ("-", "UNKNOWN", "<none>", "#DIV/0!", "NaN", "\\N", "-1")
    },
    "a host called NA": ("src,dst\nEU,NA\n", [("EU", "NA")], "placeholder", "--keep-placeholders"),
    "users and items": (
        "user,item\n1,1\n2,1\n",
        pairs("L1/R1 L2/R1"),
        "another process",
        "--bipartite",
    ),
    "many users and items": (
        table(MANY, "{u},{v}", "user_id,item_id\n"),
        [(f"L{u}", f"R{v}") for u, v in MANY],
        "another process",
        "--bipartite",
    ),
    "a label like a time in the middle": (
        "0 877064967 5\n20 929045503 7\n",
        pairs("877064967/5 929045503/7"),
        UNTOLD,
        "--columns 2,3",
    ),
    "servers like times beside a date": (
        "2026-03-14 14 718379164 3\n2026-03-15 86 858066992 2\n",
        pairs("14/718379164 86/858066992"),
        UNTOLD,
        "--columns 2,3",
    ),
    "Neo4j's spaces": (
        ":START_ID(A),:END_ID(B)\n1,1\n",
        pairs("L1/R1"),
        "another process",
        "--bipartite",
    ),
    "numbers under unknown names": (
        "von,nach\n1,2\n",
        pairs("1/2"),
        "another process",
        "--columns von,nach",
    ),
    "a label with #": (
        "src,dst\na,#b\n#b,c\n",
        pairs("a/#b #b/c"),
        "line 3: .*a comment",
        "--no-comments",
    ),
    "a comment like a row": (
        "src,dst\na,b\n#b,c\n",
        pairs("a/b"),
        "line 3: .*a comment",
        "--comments",
    ),
    "letter case": (
        "src,dst\nweb,Web\n",
        pairs("web/Web"),
        "only in letter case",
        "--columns src,dst",
    ),
    "a word among numbers": (
        "1,2\n2,3\n3,gw\n",
        pairs("1/2 2/3 3/gw"),
        "line 3: .*once",
        "--columns 1,2",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_doubt_is_refused_and_its_advice_gives_the_right_result(kind):
    data, expected, cause, option = REFUSED[kind]
    with pytest.raises(InputError, match=cause) as refusal:
        read(data)
    assert option in str(refusal.value)
    assert read(data, **keywords(option)) == expected


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (table(APPS, "{u} {v}", "", "[90 rows x 2 columns]\n"), {}, "line 7: .*but there are 6"),
        ("a,b\nb,c\nEND\n" + "c,a\n" * 9, {}, "line 3: a footer, but rows follow"),
        (CALLS + "7,7,rpc,pay,v7,redis,1\n", {"columns": "3,5"}, "line 8: 7 fields"),
        ('src,dst\n1.2.3.4,x\n"1.2.3.4,5.6.7.8",x\n', {}, "line 3: .*several labels"),
        *((f"5;7\n7;1{mark}024\n", {}, "line 2: .*thousands separator") for mark in ",.\xa0"),
        *(
            (f"src,dst\na,b\nb,{x}\n", {}, "line 3: .*no process")
            for x in ("a # slow", "checkout-...", "Total", "{}")
        ),
        ("a\nb\n", {"skip_incomplete": True}, "every row lacks a label"),
        ("date,target\n2026-03-01,a\n", {}, "line 2: cannot tell which two"),
        ("service,calls\nweb,5\n", {}, "line 2: cannot tell which two"),
        ("5;7\n7;2.000\n", {}, "line 2: '2.000' may be in thousands"),
        ("(1, 2)\n(2, 3)\n", {}, "line 1: .*a piece of a line"),
        (table(APPS, "{n:>6}\t{u} {v}"), {}, "line 1: .*a piece of a line"),
        *(
            (f"src,dst\n1,2\n{label},1\n", {"columns": "src,dst"}, "line 3: .*has been rounded")
            for label in ("1.40235E+18", '"1,4E+13"', "1.23457e+06", "9007199254740994.0")
        ),
        (table(RANKS, "1234567890123{u:1>2}000,1"), {}, "line 1: .*has been rounded"),
    ],
)
def test_a_flaw_of_the_file_is_refused_by_its_line(data, options, cause):
    with pytest.raises(InputError, match=cause):
        read(data, **options)


@pytest.mark.parametrize(
    "other",
    [
        "db\u00a01",
        "db\u200b 1",
        "db  1",
        "db 1.",
        "DB 1",
        "ｄb 1",
        "\x1b[32mdb 1\x1b[0m",
        "db\x7f 1",
    ],
)
def test_labels_that_look_alike_are_refused(other):
    with pytest.raises(InputError, match=re.escape(f"line 3: {other!r} differs from 'db 1'")):
        read(f"src,dst\nweb,db 1\nweb,{other}\n")


def test_a_zeek_log_whose_fields_change_is_refused():
    log = table(HOSTS, "1.5\t{u}\t22\t{v}", ZEEK)
    with pytest.raises(InputError, match="line 14: a log with other fields"):
        read(log + log.replace("orig_p", "resp_p"))


def test_a_bipartite_trace_with_a_list_of_features():
    data = "user_id,item_id,features\n1,1,.5,.2,.1\n2.0,1,.5,.2,.1\n"
    assert read(data, columns="user_id,item_id", bipartite=True) == pairs("L1/R1 L2/R1")


PODS = """\
NAME    READY   RESTARTS      NODE     NOMINATED NODE
shop    1/1     0             east     <none>
cart    1/1     14 (2m ago)   west     <none>
redis   1/1     0             west     <none>
new     0/1     0             <none>   <none>
"""


@pytest.mark.parametrize("columns", [None, "NAME,NODE", "1,4"])
def test_a_listing_of_kubectl_is_a_placement(columns):
    data, options = "shop,cart\ncart,redis\n", Options(columns, skip_incomplete=True)
    trace = loaded(data, PODS, placement_options=options)
    assert (trace.server_names, trace.instance.home) == (["east", "west"], (1, 1, 0))
    assert trace.placement_reading.skipped == {"incomplete row": 1}
    with pytest.raises(InputError, match="line 5: '<none>' may be a placeholder"):
        loaded(data, PODS, placement_options=Options(columns))


@pytest.mark.parametrize("write", [pd.Series.to_csv, repr])
def test_a_series_of_pandas_is_a_placement(write):
    assert loaded("a,b\nb,c\n", write(pd.Series({"a": 1, "b": 0, "c": 1}))).instance.home == (
        1,
        0,
        1,
    )


def test_a_repeated_header_is_counted():
    assert loaded(table(APPS, "{u},{v}", "src,dst\n") * 3).reading.skipped == {"repeated header": 2}


@pytest.mark.parametrize("nodes", [8, 40, 3000])
@pytest.mark.parametrize("top", [1, 5, 100])
@pytest.mark.parametrize("order", [sorted, list])
def test_a_weighted_edge_list_is_read(nodes, top, order):
    rng = random.Random(nodes + top)
    edges = order({tuple(rng.sample(range(nodes), 2)) for _ in range(3 * nodes)})
    data = "".join(f"{u} {v} {rng.randint(1, top)}\n" for u, v in edges)
    assert read(data) == [(str(u), str(v)) for u, v in edges]


LINES = st.lists(st.text('ab1 ,"#-\t\u00a0', max_size=7), max_size=3)


@given(st.sampled_from([",", " ", "\t"]), LINES, st.booleans(), st.integers(8, 99))
def test_whole_blocks_are_read_like_single_lines(separator, odd, skip, chunk):
    lines = ["src dst t", "a b 1", *["b c 2"] * 24, *odd, "c a 3"]
    data = "\n".join(line if line in odd else line.replace(" ", separator) for line in lines)

    def outcome():
        try:
            trace = loaded(data, skip_incomplete=skip)
        except InputError as error:
            return str(error).partition("trace")[2]
        rows = trace.spool.read(0, len(trace))
        return rows, trace.process_names, trace.reading

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unpacking, "_CHUNK", chunk)
        patch.setattr(delimited, "_PIECE", 3)
        in_blocks = outcome()
        patch.setattr(Splitter, "block", lambda *_: [])
        assert in_blocks == outcome()
