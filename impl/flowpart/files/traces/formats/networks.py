"""Graph files that declare their vertices: GraphML, GEXF, GML and Pajek.

Every edge in the file is a request, or else the file is refused. networkx's readers drop or merge
some edges of all but GML, so the edges are collected here, and networkx only puts them in order.
"""

import re
import shlex
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.etree import ElementTree

from flowpart.files.traces.formats.text import Lines
from flowpart.files.traces.labels import Labels
from flowpart.files.traces.options import Input
from flowpart.files.traces.table import SAMPLE_ROWS, Table, of_pairs
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_PROCESSES

_XML = r"(<[?!][^>]*>\s*|<!--.*?-->\s*){0,9}"
_STARTS = {
    "GraphML": re.compile(_XML + r"<graphml\b", re.DOTALL),
    "GEXF": re.compile(_XML + r"<gexf\b", re.DOTALL),
    "GML": re.compile(r"((Creator|Version)\b.*\n\s*){0,3}graph\s*\["),
    "Pajek": re.compile(r"(\*network\b.*\n\s*)?\*vertices\s+\d", re.IGNORECASE),
}
_HYPEREDGE = "a hyperedge joins any number of vertices, and a request is a pair; write the pairs"
_PAJEK = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_SEVERAL = "holds several graphs, and a trace is one; save each in a file of its own"


def kind_of(head: str) -> str | None:
    """The format of a file that begins so, if it is one of these."""
    lines = (line.strip() for line in head.lstrip("\ufeff").splitlines())
    head = "\n".join(line for line in lines if line and not line.startswith(("#", "%")))
    return next((kind for kind, start in _STARTS.items() if start.match(head)), None)


@dataclass
class Network:
    """A graph as its file lists it. A vertex has an identifier, and may have a label as well."""

    directed: bool = False
    labels: dict[Hashable, str] = field(default_factory=dict)  # of the declared vertices, in order
    edges: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    times: list[str] = field(default_factory=list)  # of the edges of a dynamic graph
    # networkx has no order for the edges of nested graphs, which therefore keep the file's.
    in_file_order: bool = False

    def _names(self, file: Input) -> Mapping[Hashable, str]:
        """What each vertex is called: by its label, unless two vertices share one."""
        vertices = {**self.labels, **{end: "" for edge in self.edges for end in edge}}
        names = {v: self.labels.get(v, "").strip() or str(v).strip() for v in vertices}
        seen = Labels(file.name, "processes", MAX_PROCESSES)
        are_distinct = all(seen[name] == count for count, name in enumerate(names.values()))
        return names if are_distinct else {vertex: str(vertex).strip() for vertex in vertices}

    def _rows(self, file: Input, names: Mapping[Hashable, str]) -> Iterator[tuple[int, list[str]]]:
        """The numbered edges in networkx's order, which is that of their first ends."""
        import networkx as nx

        graph: nx.MultiGraph[Hashable] = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(self.labels)
        graph.add_edges_from(self.edges)
        edges = self.edges if self.in_file_order or any(self.times) else graph.edges()
        for number, (u, v) in enumerate(edges, 1):
            if not (names[u] and names[v]):
                raise InputError(f"{file.name}: edge {number} has an end without a name")
            yield number, [names[u], names[v], *self.times[number - 1 : number]]

    def table(self, file: Input, kind: str) -> Table:
        names = self._names(file)
        table = of_pairs(kind, self._rows(file, names), Counter(), from_one=False)
        table.unit, table.vertex_names = "edge", names if kind == "Pajek" else None
        if any(self.times):
            table.width, table.names = 3, ("source", "target", "time")
            table.sample = lambda _: self.times[:SAMPLE_ROWS]
        return table


def _times(edge: ElementTree.Element) -> list[str]:
    """When an edge of GEXF is there: one time for each of its spells."""
    spells = [spell for spell in edge.iter() if _tag(spell) in ("spell", "slice")] or [edge]
    if listed := re.findall(r"[\[(]([^,\]]+)", edge.get("intervals", "")):
        return listed
    listed = re.findall(r"[^<>\[\], ]+", edge.get("timestamps", ""))
    return listed or [spell.get("start") or spell.get("timestamp", "") for spell in spells]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def xml(file: Input, kind: str, data: bytes) -> Network:
    """GraphML or GEXF, with the edges of any graphs inside its nodes."""
    try:
        graphs = [child for child in ElementTree.fromstring(data) if _tag(child) == "graph"]
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{file.name} is {kind} that is damaged or cut off: {error}") from None
    if len(graphs) != 1:
        raise InputError(f"{file.name} {_SEVERAL if graphs else f'is {kind} without a graph'}")
    (graph,) = graphs
    default = graph.get("edgedefault", graph.get("defaultedgetype"))
    network = Network(default in ("directed", "mutual"))
    due = [graph]
    while due:
        element = due.pop()
        tag, ends = _tag(element), (element.get("source", ""), element.get("target", ""))
        if tag == "node":
            network.labels[element.get("id", "")] = ""
            if element.get("yfiles.foldertype") != "group":  # yEd's groups it does read
                network.in_file_order |= "graph" in map(_tag, element)
        elif tag == "edge":
            is_mutual = element.get("type", default) == "mutual"
            for time in _times(element):
                network.edges += [ends, ends[::-1]] if is_mutual else [ends]
                network.times += [time] * (1 + is_mutual)
        elif tag == "hyperedge":
            raise InputError(f"{file.name} is a hypergraph: {_HYPEREDGE}")
        elif tag == "locator":
            raise InputError(f"{file.name} points to a graph in another file; put that inside it")
        if tag != "data":  # which may hold any XML
            due += reversed(element)
    return network


def gml(file: Input, lines: Lines) -> Network:
    import networkx as nx

    text = "\n".join(line for _, line in lines.content(Counter()))
    # networkx refuses a repeated edge, unless the graph says that it has some.
    text = re.sub(r"^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1, flags=re.MULTILINE)
    try:
        graph = nx.parse_gml(text, label="id")
    except MemoryError:
        raise
    except Exception as error:  # the parser lets all kinds through
        reason = str(error)[:200] or type(error).__name__
        raise InputError(f"{file.name} is GML that networkx cannot read: {reason}") from None
    labels = {vertex: str(data.get("label", "")) for vertex, data in graph.nodes(data=True)}
    if not all(labels.values()):
        labels = dict.fromkeys(labels, "")
    return Network(graph.is_directed(), labels, list(graph.edges()))


def _vertex(word: str) -> Hashable:
    """Pajek numbers its vertices, but some writers put a name in an edge."""
    return int(word) if word.isascii() and word.isdecimal() and len(word) <= 18 else word


def _words(file: Input, number: int, line: str) -> list[str]:
    """The words of a line of Pajek. A label with blanks is in quotes."""
    try:
        return shlex.split(line) if re.search(r"""(^|\s)["']""", line) else line.split()
    except ValueError:
        raise file.error(number, f"a quote is never closed in '{line.strip()[:80]}'") from None


def pajek(file: Input, lines: Lines) -> Network:
    """A Pajek network, with its lists of neighbours, its matrices and all its relations."""
    network, sections, row, is_two_mode = Network(), list[str](), 0, False
    for number, line in lines.content(Counter()):
        if line.lstrip().startswith("*") or not sections:
            section, row = re.split(r"[\s:]", line.strip().lower())[0], 0
            if section in ("*network", "*vertices") and "*vertices" in sections:
                raise file.error(number, f"this Pajek project {_SEVERAL}")
            if section not in _PAJEK:
                raise file.error(number, f"Pajek's {section[:40]} is not read; remove that part")
            if section == "*vertices":
                is_two_mode = len(line.partition("%")[0].split()) > 2
            elif sections[-1:] == ["*vertices"]:
                network.directed = not section.startswith("*edges")
            if section == "*matrix" and is_two_mode:
                raise file.error(number, "a two-mode matrix is not read; save it as *Edges")
            sections.append(section)
            continue
        words, row = _words(file, number, line), row + 1
        if sections[-1] == "*vertices":
            network.labels[_vertex(words[0])] = "".join(words[1:2])
        else:
            network.edges += _pajek_edges(file, number, sections[-1], words, row)
    by_label = {label: vertex for vertex, label in network.labels.items()}

    def known(end: Hashable) -> Hashable:
        return end if end in network.labels else by_label.get(str(end), end)

    if not all(isinstance(end, int) for edge in network.edges for end in edge):
        network.edges = [(known(u), known(v)) for u, v in network.edges]
    return network


def _pajek_edges(
    file: Input, number: int, section: str, words: list[str], row: int
) -> list[tuple[Hashable, Hashable]]:
    if section == "*matrix":
        try:
            return [(row, column) for column, word in enumerate(words, 1) if float(word)]
        except ValueError:
            raise file.error(number, "a row of a matrix must be numbers") from None
    words = words[bool(re.fullmatch(r"\d+:", words[0])) :]  # the number of a relation
    is_list = section.endswith("list")
    if len(words) < 2 - is_list:
        raise file.error(number, f"an edge needs two vertices, not '{' '.join(words)[:80]}'")
    # A list marks a negative edge with a minus.
    others = [word.removeprefix("-") for word in words[1:]] if is_list else words[1:2]
    return [(_vertex(words[0]), _vertex(other)) for other in others]
