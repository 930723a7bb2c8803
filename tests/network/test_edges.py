import networkx as nx
import pytest
from support import cli, tsv

from metabolomics import UserError, load_network


def links(network):
    return sorted(map("-".join, network.link_table[["source", "target"]].values))


@pytest.mark.parametrize(
    "content",
    [
        "NAN\t01\n01\tNA\n",
        "Source,Target,Weight\r\nNAN,01,0.5\r\n\r\n NA , 01,2\r\n",
        "id;to;from\n1;NAN;01\n2;NA;01\n",
        "# a comment, with a comma\nNAN 01\n01 NA\n",
        "node1,node2\nNAN,01\n01,NA".encode("utf-16"),
        "My network\n\nsource,target\nNAN,01\n01,NA\n",
    ],
)
def test_forms_of_an_edge_list(write, content):
    assert links(load_network(write("net.txt", content))) == ["01-NA", "01-NAN"]


def test_any_header_over_numbers_is_a_header_and_a_doubtful_one_is_reported(write, caplog):
    assert load_network(write("n.csv", "sender,receiver\n1,2\n2,3\n")).nodes == ["1", "2", "3"]
    assert "sender" in load_network(write("n.csv", "sender,receiver\nann,bo\nbo,cy\n")).nodes
    assert "If it is a header" in caplog.text


def test_graphml(tmp_path):
    graph = nx.DiGraph([("a", "b"), ("b", "a"), ("b", "<c>")])
    graph.add_node("alone", name="All alone")
    nx.write_graphml(graph, tmp_path / "n.graphml")
    network = load_network(tmp_path / "n.graphml")
    assert links(network) == ["<c>-b", "a-b"]
    assert network.node_table["name"].tolist() == ["<c>", "a", "All alone", "b"]


def test_nodes_that_igraph_numbered_go_by_their_names(tmp_path):
    graph = nx.Graph([("n0", "n1")])
    nx.set_node_attributes(graph, {"n0": "urea", "n1": "arginine"}, "name")
    nx.write_graphml(graph, tmp_path / "n.graphml")
    assert links(load_network(tmp_path / "n.graphml")) == ["arginine-urea"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "n.csv"),
        ("a\nb\n", "two columns"),
        ("a,b\nc,\n", "row 2"),
        ("a,b\nb,1,2-diol\n", "line 2"),
        ("a,a\n", "no link"),
        ("".join(f"a{i},binds,b{i}\n" for i in range(10)), "columns 1 and 2 or 1 and 3"),
    ],
)
def test_faults_are_named(write, content, message):
    with pytest.raises(UserError, match=message):
        load_network(write("n.csv", content))


def test_the_command_reports_all_that_it_tidies(write):
    edges = write("n.tsv", "a\tb\nb\ta\nb\tb\nb\tc\nx\ty\n")
    result = cli("infer", write("o.csv", "node,state\na,1\nb,1\nq,0\n"), "--network", edges)
    assert tsv(result.stdout).set_index("node")["score"].round().to_dict() == {"a": 1, "b": 1, "c": 1, "x": 0, "y": 0}
    for news in ("1 duplicate", "1 self-loops", "2 nodes lie in 1 smaller", "'q'", "eta = "):
        assert news in result.stderr
