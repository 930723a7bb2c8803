"""What an accession looks like. The config's check uses this, so it imports nothing heavy."""

import re

from metabolomics.errors import UserError

ANALYSIS = re.compile(r"AN[0-9]{6}")
ACCESSION = re.compile(rf"ST[0-9]{{6}}|{ANALYSIS.pattern}|MTBLS[0-9]+")


def check_accession(accession: str) -> None:
    if ACCESSION.fullmatch(accession):
        return
    tidied = accession.strip().upper()
    hint = f" Did you mean {tidied!r}?" if ACCESSION.fullmatch(tidied) else ""
    raise UserError(
        f"{accession!r} is no accession.{hint} Give ST or AN and six digits for the Metabolomics Workbench "
        "(ST000001), or MTBLS and a number for MetaboLights (MTBLS1)."
    )


def is_metabolights(accession: str) -> bool:
    return accession.startswith("MTBLS")
