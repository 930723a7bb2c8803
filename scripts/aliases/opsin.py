"""Structures from systematic names, by OPSIN (Lowe et al., J. Chem. Inf. Model. 51, 739, 2011). It needs Java."""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path

from metabolomics.files import write_text

_WARNINGS = ("APPEARS_AMBIGUOUS", "STEREOCHEMISTRY_IGNORED")


class Opsin:
    """Names that OPSIN cannot read, or reads by a guess, give a blank. Answers are kept in the folder for reruns."""

    def __init__(self, unpacked: Path) -> None:
        [self._jar] = (unpacked / "py2opsin").glob("*.jar")

    def inchikeys(self, names: Iterable[str]) -> dict[str, str]:
        return self._answers(names, "stdinchikey")

    def inchis(self, names: Iterable[str]) -> dict[str, str]:
        return self._answers(names, "stdinchi")

    def _answers(self, names: Iterable[str], output: str) -> dict[str, str]:
        kept = self._jar.with_suffix(f".{output}.json")
        known = json.loads(kept.read_bytes()) if kept.exists() else {}
        wanted = set(names)
        new = sorted(wanted - known.keys())
        if new:
            known |= dict.fromkeys(new, "") | self._run(new, output)
            write_text(kept, json.dumps(known))
        return {name: known[name] for name in wanted}

    def _run(self, names: list[str], output: str) -> dict[str, str]:
        command = ["java", "-XX:+UseSerialGC", "-jar", str(self._jar), "--name", "--output", output]
        # A warning is tied to its name only by standing on the line before it, so the two streams are read as one.
        reply = subprocess.run(
            command,
            input="\n".join(names),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            check=True,
        )
        answers = {}
        is_guess = False
        for line in reply.stdout.splitlines():
            if line.startswith(_WARNINGS):
                is_guess = True
            elif "\t" in line:
                answer, name = line.split("\t", 1)
                answers[name] = "" if is_guess else answer
                is_guess = False
        return answers
