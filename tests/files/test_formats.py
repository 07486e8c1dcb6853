"""Files that are no table are read, or refused by name."""

import gzip
import json

import networkx as nx
import pandas as pd
import pytest

import flowpart
from flowpart import InputError
from tests.support.tables import APPS, HOSTS, MANY, RANKS, loaded, pairs, read, table


def json_lines(requests, row):
    return "".join(json.dumps(row(u, v)) + "\n" for u, v in requests)


@pytest.mark.parametrize(
    ("requests", "row", "options"),
    [
        (HOSTS, lambda u, v: {"ts": 1.5, "id.resp_h": v, "id.orig_h": u}, {}),
        (HOSTS, lambda u, v: {"flow": {"IP": {"source": u, "destination": v}}, "ok": True}, {}),
        (RANKS, lambda u, v: {"format": "x", "from": int(u), "to": float(v)}, {}),
        (HOSTS, lambda u, v: {"payload": {"link": {"dest_ip": v, "src_ip": u}}}, {}),
        (RANKS, lambda u, v: [int(u), int(v)], {}),
        (APPS, lambda u, v: ["2024-01-01", u, v], {}),
        (APPS, lambda u, v: {"x": {"y": u}, "w": [1], "z": v}, {"columns": "x.y,z"}),
    ],
)
def test_json_lines(requests, row, options):
    assert read(json_lines(requests, row), **options) == requests


@pytest.mark.parametrize("gap", ['{"src": "a"}', '{"src": "a", "dst": null}', '{"event": "stop"}'])
def test_a_json_line_without_both_ends_can_be_skipped(gap):
    data = json_lines(APPS, lambda u, v: {"src": u, "dst": v}) + gap
    with pytest.raises(InputError, match=r"line 7: no label in .*--skip-incomplete"):
        read(data)
    assert read(data, skip_incomplete=True) == APPS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"src": "a", "dst"', "is no JSON object or list"),
        ('{"src": "a", "dst": ["b"]}', "is no label"),
        ('{"src": "a", "dst": "\\ud800"}', "is no label"),
        ("7", "is no JSON object or list"),
        ("[" * 100_000, "is no JSON object or list"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_json_line_is_named(line, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read('{"src": "a", "dst": "b"}\n' + line)


def test_a_record_is_told_from_json_lines_whatever_its_order_of_keys():
    header = {"home": [0] * 3000, "k": 3000, "servers": 1, "algorithm": "never", "epsilon": "1/4"}
    lines = [header | {"format": "flowpart-run", "version": 1}, {"pair": [4, 2]}]
    lines.append({"end": True, "requests": 1, "cost": 0})
    reading = loaded("\n".join(map(json.dumps, lines)), k=None).reading
    assert (reading.format, reading.first) == ("run record", ("4", "2"))


KITE = pairs("1/2 1/3 2/3 2/4 3/4 4/5")
GRAPHS = {
    "GraphML": "".join(nx.generate_graphml(nx.Graph(KITE))),
    "GEXF": "\n".join(nx.generate_gexf(nx.Graph(KITE))),
    "GML": 'Creator "me"\n' + "\n".join(nx.generate_gml(nx.Graph(KITE))),
    "Pajek": "% a kite\n" + "\n".join(nx.generate_pajek(nx.Graph(KITE))),
    "DIMACS": table(KITE, "e {u} {v}", "c a kite\np edge 5 6\n"),
    "DIMACS with weights": table(KITE, "a {u} {v} 9", "p sp 5 6\nc\n"),
    "DIMACS of PACE": table(KITE, "{u} {v}", "p tw 5 6\n"),
    "METIS": "% a kite\n6 6\n2 3\n1 3 4\n1 2 4\n2 3 5\n4\n\n",
    "METIS with weights": "5 6 11\n7 2 1 3 1\n7 1 1 3 2 4 2\n7 1 1 2 2 4 5\n7 2 2 3 5 5 1\n7 4 1",
}


@pytest.mark.parametrize("kind", GRAPHS)
def test_a_graph_is_read_by_its_edges(kind):
    assert read(GRAPHS[kind]) == KITE
    words = loaded(GRAPHS[kind]).reading.words()
    assert words.startswith(f"{kind.split()[0]} (a graph, whose edges have no order")


def test_a_metis_graph_longer_than_the_sample():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(80, 80), first_label=1)
    lines = [f"{len(grid)} {grid.size()}", *(" ".join(map(str, grid[v])) for v in grid)]
    assert read("\n".join(lines)) == [(str(u), str(v)) for u, v in grid.edges]
    with pytest.raises(InputError, match="the gzip data is damaged"):
        read(gzip.compress("\n".join(lines).encode())[:-20])
    with pytest.raises(InputError, match="An adjacency list"):
        read("\n".join(lines[:-1]))


def test_a_metis_cycle_is_an_edge_list_only_if_the_user_says_so():
    data = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    assert read(data) == pairs("1/2 1/4 2/3 3/4")
    assert read(data, header=False) == pairs("4/4 2/4 1/3 2/4 1/3")


def test_a_count_line_above_more_rows_than_the_sample():
    assert read(table(MANY * 20, "{u} {v}", "30 30000\n")) == MANY * 20


MATRIX = nx.to_pandas_adjacency(nx.Graph(KITE), dtype=int)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (MATRIX.to_csv(header=False, index=False), "a matrix"),
        ((MATRIX * 2.5).to_csv(header=False, index=False, sep=" "), "a matrix"),
        (MATRIX.to_csv(), "a matrix"),
        (MATRIX.rename(index="p{}".format, columns="p{}".format).to_csv(), "a matrix"),
        (MATRIX.to_csv() + ",,,,,-\n", "a matrix"),
        (MATRIX.to_string(), "a matrix"),
        ("\n".join(nx.generate_adjlist(nx.Graph(KITE))), "An adjacency list"),
        ("\n".join(nx.generate_adjlist(nx.Graph(APPS), ",")), "An adjacency list"),
        (pd.crosstab(*map(list, zip(*APPS, strict=True))).to_csv(), "a matrix"),
        ("1 web\n2 db\n#\n1 2\n", "line 3: .*Trivial Graph Format"),
        ("\n".join(map(" ".join, zip(*MANY, strict=True))), "looks like a matrix"),
        ("digraph G {\n a -> b;\n}\n", "line 3: 1 field"),
        (json.dumps([{"src": 1, "dst": 2}]), "one request on each line"),
        (
            json.dumps({"directed": False, "multigraph": False, "nodes": []}),
            "one request on each line",
        ),
        (json.dumps({"calls": [[1, 2]]}, indent=1), "one request on each line"),
        ('<?xml version="1.0"?>\n<calls a="1"/>', "line 1: "),
        (GRAPHS["GraphML"][:-20], "GraphML that is damaged or cut off"),
        ("p cnf 3 1\n1 2 0\n", "kind cnf is not a graph"),
        ("p edge 3 2\ne 1 2\ne 3\n", "line 3: expected an edge of DIMACS"),
        (b"t.csv".ljust(257, b"\0") + b"ustar\0", "an archive"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_what_is_not_read_is_refused_with_what_was_expected(data, name):
    with pytest.raises(InputError, match=name):
        read(data)


@pytest.mark.parametrize("lost", [1, 3])
def test_dimacs_that_is_cut_off_is_refused(lost):
    with pytest.raises(InputError, match=f"line 2: it promises 6 edges, but there are {6 - lost}"):
        read(GRAPHS["DIMACS"][: -6 * lost])


@pytest.mark.parametrize(
    "vector",
    [
        "1\n1\n0\n1\n",
        "part\n1\n1\n0\n1\n",
        "[1, 1, 0, 1]",
        "1 1 0 1\n",
        "b\nb\na\nb\n",
        "*Vertices 4\n1\n1\n0\n1\n",
    ],
)
@pytest.mark.parametrize("trace", ["0 1\n2 3\n", "1 2\n3 4\n", "p tw 4 1\n1 2\n"])
def test_a_partition_vector_counts_as_the_trace_does(trace, vector):
    found = loaded(trace, vector)
    assert (found.instance.home, next(iter(found))) == ((1, 1, 0, 1), (0, 1))
    assert found.placement_reading.first[0] == found.process_names[0]


def test_a_partition_vector_that_could_count_either_way_is_refused():
    with pytest.raises(InputError, match="process 0 or process 1"):
        loaded("1 2\n", "0\n0\n1\n1\n")


def test_a_list_of_hosts_may_have_a_header(tmp_path):
    (hosts := tmp_path / "hosts").write_text("host\na\na\n")
    with pytest.raises(InputError, match="--placement-header"):
        flowpart.load_trace([(0, 1)], placement=hosts)
    trace = flowpart.load_trace([(0, 1)], placement=hosts, placement_header=True)
    assert (trace.instance.home, trace.server_labels) == ((0, 0), ["a"])


@pytest.mark.parametrize(
    ("trace", "message"), [("a b\n", "has one column"), ("0 2\n", "2 is not in")]
)
def test_a_partition_vector_that_does_not_fit_is_refused(trace, message):
    with pytest.raises(InputError, match=message):
        loaded(trace, "0\n1\n")


def test_the_library_has_the_new_options(tmp_path):
    (tmp_path / "t").write_text("1,1\n2,\n")
    trace = flowpart.load_trace(tmp_path / "t", bipartite=True, skip_incomplete=True)
    assert (trace.labels, trace.reading.skipped) == (["L1", "R1"], {"incomplete row": 1})
    with pytest.raises(InputError, match="are for a file"):
        flowpart.load_trace([(1, 1)], bipartite=True)
