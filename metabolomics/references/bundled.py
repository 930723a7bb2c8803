"""The cohorts that ship with the package. resources/README.md has their sources and licences."""

from dataclasses import dataclass
from typing import Any

from metabolomics.files import RESOURCES


@dataclass(frozen=True)
class Bundled:
    name: str
    file: str
    scale: str
    citation: str

    @property
    def entry(self) -> dict[str, Any]:
        return {"data": str(RESOURCES / self.file), "scale": self.scale}


COHORTS = (
    Bundled(
        "COVID-19 plasma (bundled)",
        "example/Su_metab_data_raw.csv",
        "linear",
        "Su Y et al. (2020) Cell, doi:10.1016/j.cell.2020.10.037.",
    ),
    Bundled(
        "kidney tissue (bundled)",
        "references/camp_ccRCC4.csv.gz",
        "log2",
        "Benedetti E et al. (2023) Nat. Metab. 5, 1029.",
    ),
)
