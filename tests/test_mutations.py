import mutate
import pytest


@pytest.mark.parametrize("mutation", mutate.MUTATIONS, ids=lambda mutation: mutation[0])
def test_each_mutation_still_applies(mutation):
    _, file, old, _ = mutation
    assert old in (mutate.CHECKOUT / "metabolomics" / file).read_text()
