import pandas as pd
import pytest

from metabolomics import load_network
from metabolomics.compounds.table import Mapper


@pytest.fixture(scope="session")
def mapper():
    return Mapper(load_network())


@pytest.fixture
def row(mapper):
    """The row of mapping.tsv, on the bundled network, for a name and its IDs."""
    return lambda name, **ids: mapper.table(pd.DataFrame([{"name": name, **ids}])).iloc[0]
