"""Fetching KEGG, and building the network folder."""

from pathlib import Path
from typing import Any

from metabolomics.files import read_json, write_json
from metabolomics.network import build_network
from metabolomics.network.assemble import without
from metabolomics.network.folder import write_folder
from metabolomics.options import texts


def fetch(pointer: Path, settings: dict[str, Any]) -> Path:
    from metabolomics.network.kegg.snapshot import obtain_snapshot

    store, not_before = Path(settings["snapshot"]), settings.get("refresh", "")
    snapshot = obtain_snapshot(store, settings["organism"], settings["url"], settings["calls_per_second"], not_before)
    write_json(pointer, {"snapshot": str(snapshot)})
    return snapshot


def build(manifest: Path, settings: dict[str, Any], pointer: Path | None = None) -> None:
    path = read_json(pointer)["snapshot"] if pointer else settings.get("path")
    network = build_network(settings["source"], Path(path) if path else None)
    write_folder(without(network, texts(settings["exclude"])), manifest.parent)
