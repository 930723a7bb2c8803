"""The workflow's config: checked against its schema, with defaults filled in and paths resolved."""

import copy
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match

from metabolomics.contrasts.options import contrast_entries
from metabolomics.dataset.options import texts
from metabolomics.errors import UserError, did_you_mean, listing
from metabolomics.files import SHIPPED
from metabolomics.references.bundled import BUNDLED
from metabolomics.references.download import folder_of, source_fault

Config = dict[str, Any]

_TypedLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_FOLDER_NAME = re.compile(r"\w[\w.\-]{0,99}")
_LABEL_KEYS = (
    *("group", "case", "control", "outcome", "pair", "subject", "where", "covariates"),
    *("sheet", "quantity", "missing", "leave_out", "leave_out_samples", "exclude"),
)
_PATH_KEYS = ("data", "samples", "overrides", "path", "snapshot")
_ENTRY_SECTIONS = ("studies", "references")
_LISTS_OF_NAMES = (*_ENTRY_SECTIONS, "contrasts", "networks")
_SOURCE_KEYS = {
    "bundled": (),
    "kegg": ("organism", "url", "calls_per_second", "snapshot", "refresh"),
    "sbml": ("path",),
    "edges": ("path",),
}


class _TextLoader(_TypedLoader):
    """Takes every value as text. Of YAML's implicit types it keeps only the merge key, `<<`."""

    yaml_implicit_resolvers: ClassVar = {"<": yaml.SafeLoader.yaml_implicit_resolvers["<"]}


def resolve_config(given: Mapping[str, Any], files: Sequence[str | Path] = ()) -> Config:
    """`given` is what Snakemake merged from `files` and its command line. Paths are relative to their file."""
    config = _plain(given)
    paths = list(dict.fromkeys(Path(file) for file in files))
    where = ", ".join(_short(path) for path in paths) or "config"
    for path in paths:
        _apply_text(config, path.read_bytes(), path)
    _check(config, where)
    if fault := (
        _network_fault(config.get("network", {}))
        or _names_fault("studies", config.get("studies", {}))
        or _contrasts_fault(config.get("studies", {}))
        or _names_fault("references", config.get("references", {}))
        or _sources_fault(config)
        or _names_fault("simulations.networks", config.get("simulations", {}).get("networks", {}))
        or _inputs_fault(config)
    ):
        raise UserError(f"{where}: {fault}")
    _fill_defaults(config, _schema())
    for entry in _with_accession(config):
        entry["data"] = str(folder_of(entry["accession"]))
    network = config["network"]
    config["network"] = {
        key: network[key] for key in ("source", "exclude", *_SOURCE_KEYS[network["source"]]) if key in network
    }
    return _in_order(config)


def _in_order(value: Any, keeps_order: bool = False) -> Any:
    """With sorted keys, so that their order in the file changes no result and reruns nothing. Names keep theirs."""
    if not isinstance(value, dict):
        return value
    keys = value if keeps_order else sorted(value)
    return {key: _in_order(value[key], not keeps_order and key in _LISTS_OF_NAMES) for key in keys}


def accessions(config: Config) -> dict[str, str | None]:
    """Each accession that a study or a reference names, with its `url`."""
    return {entry["accession"]: entry.get("url") for entry in _with_accession(config)}


def checked_entry(entry: Mapping[str, Any], section: str, where: str) -> Config:
    """A study's or a reference's keys, from Python."""
    plain = _plain(entry)
    _check({section: {"entry": plain}}, where, unseen_levels=2)
    return plain


def analyses(studies: Config) -> Config:
    """The entry of each folder of results: a study without `contrasts`, or STUDY.CONTRAST with what it inherits."""
    entries: Config = {}
    for name, study in studies.items():
        own = {f"{name}.{contrast}": entry for contrast, entry in contrast_entries(study).items()}
        entries |= own or {name: study}
    return entries


def parse_contrasts(text: str) -> Config:
    """The `contrasts` of a study, from the command line."""
    try:
        content = "studies: {study: {data: none, contrasts: " + text + "}}"
        config = _plain(yaml.load(content, _TypedLoader))
        _apply_text(config, content.encode(), Path("--contrasts"))
    except yaml.YAMLError:
        raise UserError(f"--contrasts: {text!r} is not YAML. Write '{{week4: {{case: week 4}}, ...}}'.") from None
    _check(config, "--contrasts")
    return config["studies"]["study"]["contrasts"]


@cache
def _schema() -> Config:
    return yaml.load((SHIPPED / "workflow/schemas/config.schema.yaml").read_bytes(), _TypedLoader)


def _check(config: Config, where: str, unseen_levels: int = 0) -> None:
    """`unseen_levels` are the outer levels of `config` that the user did not write, and that an error must not name."""
    if error := best_match(Draft202012Validator(_schema()).iter_errors(config)):
        place = ".".join(map(str, list(error.absolute_path)[unseen_levels:]))
        if not place and not unseen_levels:
            place = "the top level"
        raise UserError(f"{where}: {_explain(error, place)}")


def _plain(value: Any) -> Any:
    """As JSON would have it: keys and dates as text, and NumPy's and pandas' values as Python's."""
    return json.loads(json.dumps(value, default=_as_json))


def _as_json(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else str(value)


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _apply_text(config: Config, content: bytes, path: Path) -> None:
    """Mend what YAML does to a file's values, wherever they are still the ones in force."""
    _refuse_repeated_keys(yaml.compose(content, _TextLoader), path)
    typed = _sections(_plain(yaml.load(content, _TypedLoader)))
    text = _sections(yaml.load(content, _TextLoader))
    # They are matched by their order, since YAML changes names too: 01 is the number 1.
    if len(typed) != len(text):
        raise UserError(f"{_short(path)}: two names are the same to YAML, as 1 and 01 are. Put such names in quotes.")
    in_force = _sections(config)
    for (name, as_typed), as_text in zip(typed.items(), text.values(), strict=True):
        section = in_force.get(name, {})
        for key, value in as_typed.items():
            if key not in section or section[key] != value:
                continue
            if key in _LABEL_KEYS and value is not None:  # `Yes` and `010` are labels, not true and 8
                section[key] = as_text.get(key, value)
            elif key in _PATH_KEYS:
                section[key] = _beside(path, value)


def _sections(config: Any) -> dict[tuple[str, str], Config]:
    """The parts of a config that may hold labels or paths, by parent and name. It may not be well formed yet."""

    def child(parent: Any, key: str) -> Config:
        return parent[key] if isinstance(parent, dict) and isinstance(parent.get(key), dict) else {}

    parents = {section: child(config, section) for section in _ENTRY_SECTIONS}
    parents["networks"] = child(child(config, "simulations"), "networks")
    named = {(kind, name): child(parent, name) for kind, parent in parents.items() for name in parent}
    for (kind, name), study in list(named.items()):
        contrasts = child(study, "contrasts")
        named |= {(f"{kind}.{name}", contrast): child(contrasts, contrast) for contrast in contrasts}
    return {("network", ""): child(config, "network"), **named}


def _beside(config_file: Path, value: Any) -> Any:
    if isinstance(value, list):
        return [_beside(config_file, item) for item in value]
    if not isinstance(value, str) or not value:
        return value
    return _short(config_file.absolute().parent / os.path.expanduser(value))  # noqa: PTH111  # Path's may raise


def _refuse_repeated_keys(node: yaml.Node | None, path: Path) -> None:
    """YAML keeps the last of two equal keys, which would drop a study without a word."""
    if isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                line = key.start_mark.line + 1
                raise UserError(f"{_short(path)}, line {line}: {key.value!r} is given twice. Rename or merge the two.")
            seen.add(str(key.value))
            _refuse_repeated_keys(value, path)


def _explain(error: ValidationError, place: str) -> str:
    schema: Any = error.schema
    if error.validator == "additionalProperties":
        known = schema["properties"]
        key = next(key for key in error.instance if key not in known)
        within = f" in {place}" if place else ""
        return f"unknown key {key!r}{within}.{did_you_mean(key, known)} The keys are {', '.join(known)}."
    return f"{place}: {error.message}. {schema.get('description', '')}".strip()


def _network_fault(network: Config) -> str:
    source = network.get("source", "bundled")
    if stray := [key for key in network if key not in ("source", "exclude", *_SOURCE_KEYS[source])]:
        return f"network: {listing(stray)} has no meaning for `source: {source}`. Remove it, or change the source."
    if "path" in _SOURCE_KEYS[source] and "path" not in network:
        return f"network: `source: {source}` is read from a file. Add its `path`."
    if network.get("refresh", "") > datetime.now(UTC).date().isoformat():
        return f"network.refresh: {network['refresh']} is still to come (in UTC). Give today's date or an earlier one."
    return ""


def _with_accession(config: Config) -> list[Config]:
    return [entry for section in _ENTRY_SECTIONS for entry in config.get(section, {}).values() if "accession" in entry]


def _sources_fault(config: Config) -> str:
    urls = accessions(config)
    for section in _ENTRY_SECTIONS:
        for name, entry in config.get(section, {}).items():
            if (section, name) == ("references", BUNDLED):
                fault = "This name stands for the bundled cohorts. Write `bundled: {}`, or rename it." if entry else ""
            elif "accession" in entry and entry.get("url") != urls[entry["accession"]]:
                fault = f"{entry['accession']} has another `url` elsewhere. Give it one."
            else:
                fault = source_fault(entry)
            if fault:
                return f"{section}.{name}: {fault}"
    return ""


def _names_fault(place: str, entries: Config) -> str:
    folders: dict[str, str] = {}
    for name in entries:
        if not _FOLDER_NAME.fullmatch(name):
            return f"{place}: {name!r} cannot name a folder. Use up to 100 letters, digits, '_', '-' and '.'."
        if folders.setdefault(name.casefold(), name) != name:
            return f"{place}: {name!r} and {folders[name.casefold()]!r} are one folder on some systems. Rename one."
    return ""


def _contrasts_fault(studies: Config) -> str:
    folders = {name.casefold() for name in studies}
    for name, study in studies.items():
        place = f"studies.{name}.contrasts"
        if fault := _names_fault(place, study.get("contrasts", {})):
            return fault
        for folder in (f"{name}.{contrast}" for contrast in study.get("contrasts", {})):
            if folder.casefold() in folders:
                return f"{place}: the results would go to the folder {folder!r}, which is taken. Rename one."
            folders.add(folder.casefold())
    return ""


def _inputs_fault(config: Config) -> str:
    for section in _sections(config).values():
        for key in _PATH_KEYS:
            for path in texts(section.get(key)):
                if Path(path).resolve().is_relative_to(Path("results").resolve()):
                    return f"{path} lies in results/, where a run may overwrite it. Copy it elsewhere."
    return ""


def _fill_defaults(section: Config, schema: Config) -> None:
    for key, rules in schema.get("properties", {}).items():
        if "default" in rules:
            section.setdefault(key, copy.deepcopy(rules["default"]))
        if isinstance(section.get(key), dict):
            _fill_defaults(section[key], rules)
