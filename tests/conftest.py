import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of hundreds of processes would compile the package anew
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Third-party reference data, which cannot ship with the project."""
    if not os.environ.get("METABOLOMICS_REFERENCE_DATA"):
        pytest.skip("METABOLOMICS_REFERENCE_DATA is not set")
    return Path(os.environ["METABOLOMICS_REFERENCE_DATA"]).resolve()


@pytest.fixture
def in_cases(monkeypatch, caplog):
    """Work in the folder of small made-up faults, with routine messages captured too."""
    monkeypatch.chdir(Path(__file__).parent / "cases")
    caplog.set_level("INFO", "metabolomics")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
