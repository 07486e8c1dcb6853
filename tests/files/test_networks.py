"""Every edge of a graph file is a request, or the file is refused by name."""

import io
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowpart import InputError
from tests.support.tables import loaded, pairs, read

WRITERS = {
    "GraphML": (nx.generate_graphml, nx.parse_graphml),
    "GEXF": (nx.generate_gexf, lambda text: nx.read_gexf(io.StringIO(text))),
    "GML": (nx.generate_gml, nx.parse_gml),
    "Pajek": (nx.generate_pajek, nx.parse_pajek),
}
NAMES = st.sampled_from(["ann", "bo", "cy b", "di", "ed"])
PEOPLE = '*Vertices 4\n1 "ann"\n2 "bo"\n3 "cy"\n4 "di"\n'


@pytest.mark.parametrize("kind", WRITERS)
@given(
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.lists(st.tuples(NAMES, NAMES), min_size=1),
)
def test_what_networkx_reads_whole_comes_in_its_order(kind, graph_type, edges):
    (write, parse), graph = WRITERS[kind], graph_type(edges)
    text = "\n".join(write(graph))
    found = read(text)
    assert Counter(map(frozenset, found)) == Counter(map(frozenset, graph.edges()))
    assert found == list(parse(text).edges())


def graphml(*graphs):
    inside = "".join(f'<graph edgedefault="directed">{graph}</graph>' for graph in graphs)
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{inside}</graphml>'


def edge(u, v, more=""):
    return f'<edge source="{u}" target="{v}" {more}/>'


SAME_ID = edge("a", "b", 'id="e"') * 3
LATER = edge("b", "c", 'start="2"')
WHOLE = {
    "lists of arcs": (PEOPLE + "*Arcslist\n1 2 -3\n2\n3 4 1", "ann/bo ann/cy cy/di cy/ann"),
    "lists of edges": (PEOPLE + "*Edgeslist\n1 2 3 4", "ann/bo ann/cy ann/di"),
    "relations": (PEOPLE + '*Arcs :1 "x"\n1 2\n*Arcs :2 "y"\n1 2\n3 4', "ann/bo ann/bo cy/di"),
    "numbered relations": (PEOPLE + "*Arcs\n1: 1 2\n2: 3 4 0.5", "ann/bo cy/di"),
    "edges, then arcs": (PEOPLE + "*Edges\n1 2\n*Arcs\n3 4", "ann/bo cy/di"),
    "a matrix": (PEOPLE + "*Matrix\n0 1 0 0\n0 0 0 0\n0 0 0 .5\n0 0 0 0", "ann/bo cy/di"),
    "names in edges": (PEOPLE + '*Arcs\nann 2\n"cy" di', "ann/bo cy/di"),
    "no labels": ("*Vertices 3\n*Arcs\n3 1\n1 2", "3/1 1/2"),
    "some labels": ("*Vertices 3\n2 o'brien\n*Arcs\n2 1\n1 3", "o'brien/1 1/3"),
    "nested": (
        graphml(
            f'<node id="a"/><node id="r"><graph>{edge("b", "c")}</graph></node>{edge("a", "b")}'
        ),
        "b/c a/b",
    ),
    "XML in data": (graphml(f"<data>{edge('x', 'y')}</data>{edge('a', 'b')}"), "a/b"),
    "one id in GraphML": (graphml(SAME_ID), "a/b a/b a/b"),
    "one id in GEXF": (f"<gexf><graph><edges>{SAME_ID}</edges></graph></gexf>", "a/b a/b a/b"),
    "mutual by default": (
        f'<gexf><graph defaultedgetype="mutual"><edges>{edge("a", "b")}</edges></graph></gexf>',
        "a/b b/a",
    ),
    "spells, by their times": (
        '<gexf><graph><edges><edge source="a" target="b"><spells><spell start="1"/>'
        f'<spell start="10"/></spells></edge>{LATER}</edges></graph></gexf>',
        "a/b b/c a/b",
    ),
    "repeated in GML": (
        "graph [ node [ id 1 ] node [ id 2 ]" + " edge [ source 1 target 2 ]" * 2 + "]",
        "1/2 1/2",
    ),
}


@pytest.mark.parametrize("case", WHOLE)
def test_no_edge_is_lost(case):
    text, expected = WHOLE[case]
    assert read(text) == pairs(expected)


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n1 "w"\n2 "w"\n3 "x"\n*Arcs\n1 2\n2 3',
        '*Vertices 3\n1 "7"\n2 "7.0"\n3 "x"\n*Arcs\n1 2\n2 3',
        'graph [ node [ id 1 label "w" ] node [ id 2 label "w" ] node [ id 3 label "x" ] '
        "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
    ],
)
def test_vertices_with_one_label_stay_apart(text):
    assert read(text) == pairs("1/2 2/3")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (graphml(edge("a", "b"), edge("c", "d")), "several graphs"),
        (graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "is a hypergraph"),
        (graphml('<node id="a"><locator/></node>'), "in another file"),
        (graphml('<edge source="a"/>'), "edge 1 has an end without a name"),
        (graphml(), "GraphML without a graph"),
        (PEOPLE + "*Arcs\n1 2\n" + PEOPLE, "line 8: this Pajek project holds several graphs"),
        (PEOPLE + "*Arcs\n1 2\n*Partition p\n", r"line 8: Pajek's \*partition is not read"),
        (PEOPLE + "*Arcs\n1\n", "line 7: an edge needs two vertices"),
        (PEOPLE + "*Matrix\n0 x\n", "line 7: a row of a matrix"),
        ("*Vertices 3 1\n*Matrix\n1 1\n", "line 2: a two-mode matrix"),
        ('*Vertices 1\n1 "ann\n', "line 2: a quote is never closed"),
    ],
)
def test_the_rest_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("labels", ["ann bo cy", "3 1 2", "0 1 2"])
def test_a_partition_places_vertices_by_their_numbers(labels):
    names = labels.split()
    vertices = "".join(f'{number} "{name}"\n' for number, name in enumerate(names, 1))
    trace = loaded(f"*Vertices 3\n{vertices}*Edges\n1 2\n", "*Vertices 3\n0\n1\n1\n")
    homes = dict(zip(trace.process_names, trace.instance.home, strict=True))
    assert homes == dict(zip(names, (0, 1, 1), strict=True))
