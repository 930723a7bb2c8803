import cohorts
import numpy as np
import pandas as pd
import pytest

import metabolomics as mb
from metabolomics.references import stored


def test_a_stored_cohort_comes_back_whole_unless_its_format_is_another(tmp_path, monkeypatch):
    files = tmp_path / "summary.npz", tmp_path / "fingerprints.npz"
    [saved] = mb.load_reference(cohorts.cohort(2), cohorts.network()).cohorts
    stored.save([saved], *files)
    [loaded] = stored.load(*files)
    assert (loaded.name, loaded.summary.samples) == (saved.name, saved.summary.samples)
    assert loaded.summary.compounds.to_dict() == saved.summary.compounds.to_dict()
    np.testing.assert_array_equal(loaded.summary.factors, saved.summary.factors)
    pd.testing.assert_frame_equal(loaded.fingerprints.profiles(loaded.keys), saved.fingerprints.profiles(saved.keys))
    monkeypatch.setattr(stored, "FORMAT", stored.FORMAT + 1)
    with pytest.raises(mb.UserError, match="written by another release"):
        stored.load(*files)
