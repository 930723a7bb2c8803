"""The context method on a whole study. The workflow and `mb.predict` both go through here."""

import logging

import numpy as np
import pandas as pd

from metabolomics.compounds.merge import to_observations
from metabolomics.compounds.table import BETWEEN_IDENTITIES
from metabolomics.errors import listing
from metabolomics.inference.coverage import in_study, in_study_off_network
from metabolomics.inference.evidence import Measured
from metabolomics.inference.panel import Panel
from metabolomics.network import Network
from metabolomics.references.plausibility import LEAST_AGREEMENT, agreement
from metabolomics.references.pooling import Pool
from metabolomics.references.reading import ReferenceCohort
from metabolomics.references.reference import pooled

log = logging.getLogger(__name__)

LEAST_IN_COMMON = 10  # tested compounds that the references measured too
_DESCRIBED = ("compound", "formula", "class", "part_of")
REFERENCE, LIKENESS = "reference", "likeness"


def panel_of(
    network: Network,
    nodes: Measured,
    differential: pd.DataFrame,
    mapping: pd.DataFrame,
    thresholds: dict[str, float | None],
    cohorts: tuple[ReferenceCohort, ...],
) -> Panel:
    if not cohorts:
        return Panel.of_nodes(network, nodes)
    is_off_network = (mapping["node"] == "") & (network.positions(mapping["compound"]) < 0)
    off_network = to_observations(differential, mapping["compound"].where(is_off_network, ""), thresholds)
    tested = pd.Index([*np.array(network.nodes)[nodes.positions], *off_network["node"]])
    in_common = tested.isin({key for cohort in cohorts for key in cohort.summary.compounds.index}).sum()
    if in_common < LEAST_IN_COMMON:
        log.warning("The references are not used: they measured only %d of this study's compounds.", in_common)
        return Panel.of_nodes(network, nodes)
    return Panel.with_references(network, nodes, off_network, mapping, _pools(cohorts, network))


def _pools(cohorts: tuple[ReferenceCohort, ...], network: Network) -> list[Pool]:
    """Of all cohorts; and without the doubtful ones, so that the study's own evidence can choose between the two."""
    sound = tuple(cohort for cohort in cohorts if agreement(cohort.summary, network) >= LEAST_AGREEMENT)
    if doubtful := [cohort.name for cohort in cohorts if cohort not in sound]:
        log.info("In %s, like compounds hardly correlate more than unlike ones.", listing(doubtful))
    return [pooled(cohorts), pooled(sound)] if sound and doubtful else [pooled(cohorts)]


def prediction_tables(panel: Panel, mapping: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each node, in the network's order; and one for each other compound that a reference measured."""
    kernels = panel.kernels
    table = panel.explained.assign(node=kernels.keys, name=kernels.names, references=kernels.cohorts)
    table["observed"] = pd.Series(panel.measured.states, panel.measured.positions, "Int8")
    is_observed = table["observed"].notna()
    table["basis"] = np.select([is_observed, panel.is_referenced], ["", REFERENCE], LIKENESS)
    size = len(kernels.network.nodes)
    nodes = table[:size].assign(in_study=in_study(table["node"][:size], is_observed[:size], mapping))
    others = table[size:].assign(**{column: kernels.others[column].to_numpy() for column in _DESCRIBED})
    others["in_study"] = in_study_off_network(others, is_observed[size:], mapping)
    is_mixture = others["node"].str.contains(BETWEEN_IDENTITIES, regex=False)
    return nodes, others[(others["references"] > 0) & ~is_mixture].drop(columns="part_of")
