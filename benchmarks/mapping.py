"""How well names alone are mapped, against a key with the columns `name` and `kegg` (IDs split by commas).

Usage: python benchmarks/mapping.py KEY.tsv [NETWORK FOLDER]
"""

import sys
from pathlib import Path

from metabolomics import load_network
from metabolomics.compounds import map_table
from metabolomics.tables import read_table


def main(key: Path, folder: str | None) -> None:
    network, names = load_network(folder), read_table(key, ["name", "kegg"])
    mapping = map_table(names[["name"]], network).assign(key=names["kegg"])
    right = names["kegg"].str.split(",").combine(mapping["node"], lambda ids, node: node in ids).astype(bool)
    on_network = names["kegg"].str.split(",").map(set(network.nodes).intersection).astype(bool)
    placed = mapping["status"] == "mapped"
    print(mapping[(on_network | placed) & ~right][["name", "key", "node", "matched_name", "how", "status"]].to_string())
    for label, among in (
        ("on the network", on_network),
        ("placed", placed),
        ("placed on a KEGG ID", placed & (mapping["kegg"] != "")),
    ):
        print(f"{label}: {right[among].sum()} of {among.sum()} have the key's ID ({right[among].mean():.1%})")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
