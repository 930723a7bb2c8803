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
from metabolomics.tables.workbook import is_workbook

log = logging.getLogger(__name__)

_ENDS = [re.compile("source|from|src|substrate|head"), re.compile("target|to|dst|destination|product|tail")]
_END = re.compile(r"(node|vertex|id|name|metabolite|compound|gene|protein|interactor|end|v)[ _]?([12ab]|id)?|[uvij]")


def read_edges(path: Path) -> Network:
    check_file(path)
    with path.open("rb") as file:
        is_xml = bool(re.search(rb"<\?xml|<graphml", file.read(400).replace(b"\0", b"")))
    ends, names = _graphml(path) if is_xml else (_edge_list(path), {})
    codes, distinct = pd.factorize(np.concatenate([ends.ravel(), np.array(list(names), object)]))
    tidy = np.array([unguard(node.strip()) for node in distinct], object)
    nodes = sorted(set(tidy))
    pairs = np.sort(pd.Index(nodes, dtype=object).get_indexer(tidy)[codes[: ends.size]].reshape(-1, 2), axis=1)
    is_loop = pairs[:, 0] == pairs[:, 1]
    keys = np.sort(pairs[~is_loop] @ [len(nodes), 1])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    if not len(keys):
        raise UserError(f"{path} has no link between two nodes. Give a row for each link, with its two ends.")
    compounds = pd.DataFrame(names.items(), columns=["node", "name"]).reindex(columns=COMPOUND_COLUMNS, fill_value="")
    links = np.column_stack(np.divmod(keys, len(nodes))).astype(np.int32)
    origin = {"source": "edges", "title": path.name, "sha256": sha256(path)}
    network = Network(nodes, links, compounds if names else None, origin=origin)
    if repeats := len(pairs) - is_loop.sum() - len(keys):
        log.warning("%s: %d duplicate links count once.", path, repeats)
    if is_loop.any():
        log.warning("%s: %d self-loops are left out.", path, is_loop.sum())
    if len(sizes := np.bincount(connected_components(network.adjacency, directed=False)[1])) > 1:
        outside = sizes.sum() - sizes.max()
        log.warning("%s: %d nodes lie in %d smaller components, which are kept.", path, outside, len(sizes) - 1)
    return network


def _edge_list(path: Path) -> np.ndarray:
    table = _rows(path)
    table = table[(table != "").any(axis=1)]
    table = table.loc[:, (table != "").any()]
    if table.shape[1] < 2:
        raise UserError(f"{path}: found no two columns. Give the ends of each link, split by a tab or a comma.")
    table = table.loc[((table != "").sum(axis=1) > 1).idxmax() :]  # below any title
    first = [cell.strip(" #").lower() for cell in table.iloc[0]]
    named = [next((i for i, cell in enumerate(first) if end.fullmatch(cell)), None) for end in _ENDS]
    columns = [0, 1] if None in named else named
    header = None not in named or _is_header(table.iloc[:, :2].to_numpy(), path)
    if table.shape[1] > 2:
        if None in named and table.iloc[:, 1].nunique() <= 3 < table.iloc[:, 2].nunique() / 3:
            raise UserError(
                f"{path}: the ends of a link may be columns 1 and 2 or 1 and 3. Head them source and target."
            )
        log.info("%s: only the two ends of each link are read; weights and other columns are not.", path)
    ends = table.iloc[int(header) :, columns]
    if (lacking := (ends == "").any(axis=1)).any():
        raise UserError(f"{path}, row {lacking.idxmax()}: the link has one end. Complete or remove the row.")
    return ends.to_numpy()


def _rows(path: Path) -> pd.DataFrame:
    """Indexed by row number. Text goes through pandas' parser, as there may be ten million rows."""
    if is_workbook(path):
        grid, *others = read_grids(path)
        if others:
            raise UserError(f"{path} has several sheets. Keep only the edge list.")
        return pd.DataFrame(grid.cells.tolist(), index=range(1, len(grid.cells) + 1), dtype=object)
    with open_text(path) as file:
        start = list(islice(file, 200))
        separator = separator_of(start)
        rows = csv.reader(start, delimiter=separator, skipinitialspace=True)
        skipped = next(
            (i for i, row in enumerate(rows) if len(row) > 1 and not row[0].startswith(("#", "%", "sep="))), 0
        )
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


def _is_header(ends: np.ndarray, path: Path) -> bool:
    first = [cell.strip() for cell in ends[0]]
    if len(ends) == 1 or any((ends[1:] == cell).any() for cell in ends[0]):
        return False
    shapes = {re.sub(r"\d+", "0", cell.strip()) for cell in ends[1:1000].ravel()}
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
        names = {
            node.attrib["id"]: next(
                (d.text.strip() for d in node.iterfind("{*}data") if d.get("key") in labels and d.text), ""
            )
            for node in root.iterfind(".//{*}node")
        }
        ends = [(edge.attrib["source"], edge.attrib["target"]) for edge in root.iterfind(".//{*}edge")]
    except (ElementTree.ParseError, KeyError, ValueError, LookupError) as error:
        raise UserError(f"{path} is not GraphML ({error}). Export it again, or give an edge list.") from None
    # igraph numbers the nodes n0, n1, ... and keeps their IDs as names.
    if all(re.fullmatch(r"n\d+", node) and name for node, name in names.items()) and len(set(names.values())) == len(
        names
    ):
        ends, names = [(names.get(a, a), names.get(b, b)) for a, b in ends], {name: name for name in names.values()}
    return np.array(ends, object).reshape(-1, 2), names
