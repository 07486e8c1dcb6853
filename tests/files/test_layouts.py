"""Each kind of table is read rightly and quietly, or with a message whose advice leads there."""

import random
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowpart import InputError
from flowpart.files import text
from flowpart.files.layout import Options
from flowpart.files.parsing import plain
from tests.support.tables import APPS, HOSTS, MANY, RANKS, advised, loaded, pairs, read, table

ZEEK = "#separator \\x09\n#unset_field\t-\n#fields\tts\tid.orig_h\tid.orig_p\tid.resp_h\n"
ZEEK += "#types\ttime\taddr\tport\taddr\n"
TIMED = pd.DataFrame(APPS, columns=["src", "dst"]).assign(at=pd.Timestamp("2024-05-01 10:30"))
QUIET = {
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
    "a flow log": (table(HOSTS, "2 111122223333 eni-7 {u} {v} 80 4{n} 6 {epoch} OK"), HOSTS),
    "a time first": (table(APPS, "{epoch},{u},{v}"), APPS),
    "a date and a time first": (table(RANKS, "2024-05-01 10:00:0{n} {u} {v}"), RANKS),
    "a start and an end first": (table(APPS, "{epoch} {epoch} {u} {v}"), APPS),
    "a time between": (table(RANKS, "{u} {epoch} {v}"), RANKS),
    "a blank after each comma": (table(RANKS, "{u}, {v}"), RANKS),
    "a block of Markdown": (table(RANKS, "{u},{v}", "```csv\n", "```\n"), RANKS),
    "weights": (table(RANKS, "{u} {v} {n}"), RANKS),
    "a weighted ring": ("1 2 3\n2 3 1\n3 4 2\n4 5 2\n5 1 4\n", pairs("1/2 2/3 3/4 4/5 5/1")),
    "a weighted path": ("1 2 3\n2 3 1\n3 4 2\n4 5 2\n", pairs("1/2 2/3 3/4 4/5")),
    "a weighted star": ("0 1 2\n0 2 2\n0 3 1\n0 4 3\n", pairs("0/1 0/2 0/3 0/4")),
    "a weighted tree": ("1 0 2\n2 0 1\n3 1 2\n4 2 3\n5 3 1\n", pairs("1/0 2/0 3/1 4/2 5/3")),
    "a weighted hub": ("0 2 2\n0 1 3\n0 3 1\n0 1 2\n", pairs("0/2 0/1 0/3 0/1")),
    "a weighted matching": ("a b 1\nc d 2\ne f 1\n", pairs("a/b c/d e/f")),
    "precise weights": ("1 2 0.71528374\n2 3 0.11827364\n3 1 0.51827364\n", pairs("1/2 2/3 3/1")),
    "labels like times": (
        "1500000002 1500000001 3\n1500000001 1500000003 1\n",
        pairs("1500000002/1500000001 1500000001/1500000003"),
    ),
    "NumPy's savetxt": ("1.0e+00 2.0e+00 5.0e-01\n2.0e+00 3.0e+00 2.5e-01\n", pairs("1/2 2/3")),
}


@pytest.mark.parametrize("kind", QUIET)
def test_a_known_kind_is_read_without_remark(kind):
    data, expected = QUIET[kind]
    assert read(data) == (expected, [])


GUESSED = {
    "row numbers": (table(MANY, "{n},{u},{v}"), MANY, "row number.*--columns 1,2"),
    "row numbers before words": (table(APPS, "{n},{u},{v}"), APPS, "row number"),
    "relative times": (table(MANY, "{t} {u} {v}"), MANY, "like a time"),
    "ports": (table(HOSTS, "{u} 5{n}3 {v} 80"), HOSTS, "columns 1 and 3"),
    "counts of uniq": (table(APPS, "{t:>7} {u} {v}"), APPS, "columns 2 and 3"),
    "a verb": (table(APPS, "{u} calls {v}"), APPS, "column 2 never changes"),
    "clients of one server": (
        "1712000000 a x\n1712000001 b y\n",
        pairs("a/x b/y"),
        "columns 2 and 3",
    ),
    "unknown names": (table(APPS, "{n},{u},{v}", "nr,wer,wen\n"), APPS, "share labels"),
    "two pairs of names": (
        table(HOSTS, "{u},{v},a,b", "src_ip,dst_ip,src_pod,dst_pod\n"),
        HOSTS,
        "--columns src_pod,dst_pod",
    ),
    "a wrong count": (table(RANKS, "{u} {v}", "70\n"), RANKS, "says 70 and 7 rows"),
    "a shortened table": (
        table(APPS, "{u} {v}", "", "[90 rows x 2 columns]\n"),
        APPS,
        "counts 90 rows",
    ),
    "rows after a footer": (
        "a,b\nb,c\nEND\nc,a\n",
        pairs("a/b b/c c/a"),
        "line 3: .*although rows follow",
    ),
}


@pytest.mark.parametrize("kind", GUESSED)
def test_a_guess_is_right_and_is_said(kind):
    data, expected, remark = GUESSED[kind]
    found, warnings = read(data)
    assert found == expected
    assert re.search(remark, " ".join(warnings))


CALLS = table(APPS, "{n},rpc,{u},v{n},{v},1", "id,type,src,api,dst,ms\n")
TOLD = {
    "a short count line": (table(RANKS, "{u} {v}", "11 7\n"), {}, RANKS, "could count"),
    "the count of a longer file": (table(MANY, "{u} {v}", "30 9000\n"), {}, MANY, "count line"),
    "few row numbers": (table(RANKS, "{n} {u} {v}"), {}, RANKS, "row number"),
    "few relative times": (table(RANKS, "{t} {u} {v}"), {}, RANKS, "like a time"),
    "a constant": (table(RANKS, "5 {u} {v}"), {}, RANKS, "never changes"),
    "a protocol": ("tcp 1 2\nudp 2 3\ntcp 3 1\n", {}, pairs("1/2 2/3 3/1"), "share no label"),
    "a title above words": (table(APPS, "{u}\t{v}", "OK\n"), {}, APPS, "title"),
    "pandas's names above numbers": (
        table(RANKS * 4, "{u},{v}", "0,1\n"),
        {},
        RANKS * 4,
        "default header",
    ),
    "a title": (table(RANKS, "{u},{v}", "Monday\n"), {}, RANKS, "title"),
    "a shifted row": (
        CALLS + "7,7,rpc,pay,v7,redis,1\n",
        {},
        [*APPS, ("pay", "redis")],
        "line 8: 7 fields.*'rpc' has shifted",
    ),
    "a shifted row, by position": (
        CALLS + "7,7,rpc,pay,v7,redis,1\n",
        {"columns": "3,5"},
        [*APPS, ("pay", "redis")],
        "'rpc' has shifted",
    ),
    "a row that lacks a field": (
        table(APPS, "{n},rpc,{u},{v},1", "id,type,src,dst,ms\n", "7,pay,redis,1\n"),
        {},
        [*APPS, ("pay", "redis")],
        "'1' has shifted",
    ),
    "a comma in the last column": (
        CALLS + "7,rpc,pay,v7,redis,1,5\n",
        {},
        [*APPS, ("pay", "redis")],
        "line 8: 7 fields",
    ),
    "weights without a name": (
        table(RANKS, "{u},{v},5", "src,dst\n"),
        {},
        RANKS,
        "3 fields where the header has 2",
    ),
    "gaps": (
        "t\tsrc\tdst\n1\ta\tb\n2\t\t\n3\tb\t\n4\tb\tc\n",
        {},
        pairs("a/b b/c"),
        "line 3: a request needs",
    ),
    **{
        word: (f"src,dst\na,b\n{word},b\nb,c\n", {}, pairs("a/b b/c"), "line 3: .*placeholder")
        for word in ("-", "UNKNOWN", "<none>", "NaN", "\\N")
    },
    "a gap in the first row": (
        table(RANKS, "{u},{v}", ",7\n"),
        {},
        RANKS,
        "line 1: a request needs",
    ),
    "users and items": ("user,item\n1,1\n2,1\n", {}, pairs("L1/R1 L2/R1"), "one process"),
}


@pytest.mark.parametrize("kind", TOLD)
def test_a_doubt_is_named_and_its_advice_gives_the_right_result(kind):
    data, options, expected, cause = TOLD[kind]
    try:
        message = " ".join(read(data, **options)[1])
    except InputError as error:
        message = str(error)
    assert re.search(cause, message)
    assert read(data, **options | advised(message)) == (expected, [])


@pytest.mark.parametrize("row", ["Doe, J,cart", "shop,Doe, J"])
def test_no_position_is_advised_where_a_label_may_hold_the_separator(row):
    with pytest.raises(InputError, match=r"quote a field that holds the separator$"):
        read(table(APPS, "{u},{v}", "src,dst\n", row))


def test_positions_warn_of_an_uneven_row_that_shows_no_shift():
    found, (warning,) = read(table(RANKS, "{n},{u},{v}", "n,a,b\n", "8,0,77,78\n"), columns="2,3")
    assert found[-1] == ("0", "77")
    assert "line 9: 4 fields where the header has 3" in warning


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
def test_labels_that_look_alike_are_named(other):
    (warning,) = read(f"src,dst\nweb,db 1\nweb,{other}\n")[1]
    assert f"line 3: {other!a} and 'db 1'" in warning


def test_a_point_that_may_separate_thousands_is_doubted():
    assert "'2.000' is read as 2" in read("5;7\n7;2.000\n")[1][0]
    assert read("5.000;7.000\n7.000;0.000\n") == (pairs("5/7 7/0"), [])


def test_a_total_in_the_last_row_is_doubted():
    assert "line 7: 'Total'" in read(table(APPS, "{u},{v}", "", "Total,6\n"))[1][0]


def test_a_zeek_log_whose_fields_change_is_refused():
    log = table(HOSTS, "1.5\t{u}\t22\t{v}", ZEEK)
    with pytest.raises(InputError, match="line 14: a log with other fields"):
        read(log + log.replace("orig_p", "resp_p"))


def test_a_bipartite_trace_with_a_list_of_features():
    data = "user_id,item_id,features\n1,1,.5,.2,.1\n2.0,1,.5,.2,.1\n"
    assert read(data, columns="user_id,item_id", bipartite=True) == (pairs("L1/R1 L2/R1"), [])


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
    trace, warnings = loaded(data, PODS, placement_options=options)
    assert (trace.server_names, trace.instance.home, warnings) == (["east", "west"], (1, 1, 0), [])
    assert trace.placement_reading.skipped == {"incomplete row": 1}
    assert "line 5: '<none>'" in loaded(data, PODS, placement_options=Options(columns))[1][0]


@pytest.mark.parametrize("write", [pd.Series.to_csv, repr])
def test_a_series_of_pandas_is_a_placement(write):
    trace, warnings = loaded("a,b\nb,c\n", write(pd.Series({"a": 1, "b": 0, "c": 1})))
    assert (trace.instance.home, warnings) == ((1, 0, 1), [])


@pytest.mark.parametrize(
    ("data", "remark"),
    [
        (table(APPS, "{n:>6}\t{u} {v}"), "column 1 looks like a row number"),
        ("src  dst      n\na    b 1 x    5\nb    c 2 y    6\n", "'b 1' is read as one label"),
    ],
)
def test_two_fields_in_one_label_are_doubted(data, remark):
    assert remark in read(data)[1][0]


def test_a_repeated_header_is_said_once():
    trace, warnings = loaded(table(APPS, "{u},{v}", "src,dst\n") * 3)
    assert (len(warnings), trace.reading.skipped) == (1, {"repeated header": 2})


def test_positions_that_count_the_words_of_aligned_columns_are_doubted():
    pods = PODS.replace("0          ", "1 (1h ago) ")
    warnings = loaded("shop,cart\n", pods, placement_options=Options("1,4"))[1]
    assert "give --placement-columns their names" in warnings[0]


@pytest.mark.parametrize("nodes", [8, 40, 3000])
@pytest.mark.parametrize("top", [1, 5, 100])
@pytest.mark.parametrize("order", [sorted, list])
def test_a_weighted_edge_list_gets_no_warning(nodes, top, order):
    rng = random.Random(nodes + top)
    edges = order({tuple(rng.sample(range(nodes), 2)) for _ in range(3 * nodes)})
    data = "".join(f"{u} {v} {rng.randint(1, top)}\n" for u, v in edges)
    assert read(data) == ([(str(u), str(v)) for u, v in edges], [])


LINES = st.lists(st.text('ab1 ,"#-\t\u00a0', max_size=7), max_size=3)


@given(st.sampled_from([",", " ", "\t"]), LINES, st.booleans(), st.integers(1, 99))
def test_whole_blocks_are_read_like_single_lines(separator, odd, skip, chunk):
    lines = ["src dst t", "a b 1", *["b c 2"] * 24, *odd, "c a 3"]
    data = "\n".join(line if line in odd else line.replace(" ", separator) for line in lines)

    def outcome():
        try:
            trace, warnings = loaded(data, skip_incomplete=skip)
        except InputError as error:
            return str(error).partition("trace")[2]
        rows = trace.spool.read(0, len(trace))
        return rows, trace.process_names, trace.reading, [w.partition("trace")[2] for w in warnings]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_CHUNK", chunk)
        patch.setattr(text, "_HEAD_CHARACTERS", 0)
        in_blocks = outcome()
        patch.setattr(plain, "columns_of", lambda *_: None)
        assert in_blocks == outcome()
