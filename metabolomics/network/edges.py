"""Any network, from an edge list or GraphML. Links count as undirected and unweighted."""

import csv
import logging
import re
from itertools import islice
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from metabolomics.errors import UserError, listing
from metabolomics.files import sha256
from metabolomics.network.model import COMPOUND_COLUMNS, Network
from metabolomics.tables import check_file, read_grids
from metabolomics.tables.delimited import open_text, separator_of
from metabolomics.tables.grid import unguard
from metabolomics.tables.packed import first_bytes
from metabolomics.tables.workbook import is_workbook

log = logging.getLogger(__name__)

_SOURCE = re.compile("source|from|src|substrate|head")
_TARGET = re.compile("target|to|dst|destination|product|tail")
_END = re.compile(r"(node|vertex|id|name|metabolite|compound|gene|protein|interactor|end|v)[ _]?([12ab]|id)?|[uvij]")
_MOST_KINDS, _LEAST_ENDS_BESIDE_KINDS = 3, 10
# How much of a file's start shows whether it is XML, its separator, and the form of its IDs.
_FIRST_BYTES, _FIRST_LINES, _FIRST_LINKS = 400, 200, 1000


def read_edges(path: Path) -> Network:
    check_file(path)
    start = first_bytes(path, _FIRST_BYTES).replace(b"\0", b"")  # without the zeros of UTF-16
    is_xml = b"<?xml" in start or b"<graphml" in start
    ends, names = _graphml(path) if is_xml else (_edge_list(path), {})
    nodes, pairs = _numbered(ends, list(names))
    is_loop = pairs[:, 0] == pairs[:, 1]
    links = _distinct(pairs[~is_loop], len(nodes))
    if not len(links):
        raise UserError(f"{path} has no link between two nodes. Give a row for each link, with its two ends.")
    compounds = pd.DataFrame(names.items(), columns=["node", "name"]).reindex(columns=COMPOUND_COLUMNS, fill_value="")
    origin = {"source": "edges", "title": path.name, "sha256": sha256(path)}
    network = Network(nodes, links, compounds if names else None, origin=origin)
    if repeats := len(pairs) - is_loop.sum() - len(links):
        log.warning("%s: %d duplicate links count once.", path, repeats)
    if is_loop.any():
        log.warning("%s: %d self-loops are left out.", path, is_loop.sum())
    count, component = connected_components(network.adjacency, directed=False)
    if count > 1:
        outside = len(nodes) - np.bincount(component).max()
        log.warning("%s: %d nodes lie in %d smaller components, which are kept.", path, outside, count - 1)
    return network


def _numbered(ends: np.ndarray, listed: list[str]) -> tuple[list[str], np.ndarray]:
    """The sorted IDs of the ends and the `listed` nodes, and the ends as positions among them."""
    codes, spellings = pd.factorize(np.concatenate([ends.ravel(), np.array(listed, object)]))
    tidy = np.array([unguard(node.strip()) for node in spellings], object)
    nodes = sorted(set(tidy))
    positions = pd.Index(nodes, dtype=object).get_indexer(tidy)
    return nodes, positions[codes[: ends.size]].reshape(-1, 2)


def _distinct(pairs: np.ndarray, node_count: int) -> np.ndarray:
    """Each pair once, in order. A pair is sorted as one number, which is much faster than as a row."""
    keys = np.sort(pairs.min(axis=1) * node_count + pairs.max(axis=1))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack(np.divmod(keys, node_count)).astype(np.int32)


def _edge_list(path: Path) -> np.ndarray:
    table = _rows(path)
    table = table[(table != "").any(axis=1)]
    table = table.loc[:, (table != "").any()]
    if table.shape[1] < 2:
        raise UserError(f"{path}: found no two columns. Give the ends of each link, split by a tab or a comma.")
    table = table.loc[((table != "").sum(axis=1) > 1).idxmax() :]  # below any title
    named = _named_ends(table.iloc[0])
    has_header = bool(named) or _is_header(table.iloc[:, :2].to_numpy(), path)
    if table.shape[1] > 2:
        if not named and _has_kinds_in_between(table):
            raise UserError(
                f"{path}: the ends of a link may be columns 1 and 2 or 1 and 3. Head them source and target."
            )
        log.info("%s: only the two ends of each link are read; weights and other columns are not.", path)
    ends = table.iloc[1 if has_header else 0 :, named or [0, 1]]
    if (lacking := (ends == "").any(axis=1)).any():
        raise UserError(f"{path}, row {lacking.idxmax()}: the link has one end. Complete or remove the row.")
    return ends.to_numpy()


def _named_ends(first_row: pd.Series) -> list[int]:
    """The columns that are headed source and target, or the like; none unless both are."""
    headers = [cell.strip(" #").lower() for cell in first_row]
    sources = [column for column, header in enumerate(headers) if _SOURCE.fullmatch(header)]
    targets = [column for column, header in enumerate(headers) if _TARGET.fullmatch(header)]
    return [sources[0], targets[0]] if sources and targets else []


def _has_kinds_in_between(table: pd.DataFrame) -> bool:
    """Cytoscape's SIF has the kind of each link between its ends: a few words, beside many more in the third column."""
    return table.iloc[:, 1].nunique() <= _MOST_KINDS and table.iloc[:, 2].nunique() >= _LEAST_ENDS_BESIDE_KINDS


def _rows(path: Path) -> pd.DataFrame:
    """Indexed by row number. Text goes through pandas' parser, as there may be ten million rows."""
    if is_workbook(path):
        grid, *others = read_grids(path)
        if others:
            raise UserError(f"{path} has several sheets. Keep only the edge list.")
        return pd.DataFrame(grid.cells.tolist(), index=range(1, len(grid.cells) + 1), dtype=object)
    with open_text(path) as file:
        start = list(islice(file, _FIRST_LINES))
        separator = separator_of(start)
        rows = csv.reader(start, delimiter=separator, skipinitialspace=True)
        skipped = next((number for number, row in enumerate(rows) if not _is_preamble(row)), 0)
        file.seek(0)
        try:
            options = {"sep": r"\s+" if separator == " " else separator, "skiprows": skipped, "skip_blank_lines": False}
            table = pd.read_csv(
                file, header=None, dtype=object, na_filter=False, skipinitialspace=True, low_memory=False, **options
            )
        except ValueError as error:
            fault = str(error).strip().rpartition("error: ")[2]
            raise UserError(
                f"{path}: {fault}. Give each row as many cells, and quote names that hold a comma."
            ) from None
    return table.set_axis(table.index + skipped + 1)


def _is_preamble(row: list[str]) -> bool:
    return len(row) < 2 or row[0].startswith(("#", "%", "sep="))


def _is_header(ends: np.ndarray, path: Path) -> bool:
    """A first row is no header if one of its cells comes again as a node."""
    first = [cell.strip() for cell in ends[0]]
    if len(ends) == 1 or any((ends[1:] == cell).any() for cell in ends[0]):
        return False
    shapes = {re.sub(r"\d+", "0", cell.strip()) for cell in ends[1:_FIRST_LINKS].ravel()}
    if all(_END.fullmatch(cell.lower()) for cell in first):
        return True
    if len(shapes) == 1:  # all numbers, or all IDs of one kind
        return not shapes & {re.sub(r"\d+", "0", cell) for cell in first}
    log.warning(
        "%s: the first row (%s) is read as a link. If it is a header, name it source, target.", path, listing(first)
    )
    return False


def _graphml(path: Path) -> tuple[np.ndarray, dict[str, str]]:
    """The links' ends, and each node's name."""
    try:
        root = ElementTree.parse(path).getroot()
        labels = [key.get("id") for key in root.iterfind("{*}key") if key.get("attr.name") in ("name", "label")]
        names = {}
        for node in root.iterfind(".//{*}node"):
            texts = [data.text for data in node.iterfind("{*}data") if data.get("key") in labels and data.text]
            names[node.attrib["id"]] = texts[0].strip() if texts else ""
        ends = [(edge.attrib["source"], edge.attrib["target"]) for edge in root.iterfind(".//{*}edge")]
    except (ElementTree.ParseError, KeyError, ValueError, LookupError) as error:
        raise UserError(f"{path} is not GraphML ({error}). Export it again, or give an edge list.") from None
    # igraph numbers the nodes n0, n1, ... and keeps their IDs as names.
    are_numbered = all(re.fullmatch(r"n\d+", node) for node in names)
    if are_numbered and all(names.values()) and len(set(names.values())) == len(names):
        ends = [(names.get(a, a), names.get(b, b)) for a, b in ends]
        names = {name: name for name in names.values()}
    return np.array(ends, object).reshape(-1, 2), names
