"""Record the installed sparcl's answers: `python -m r_compat.conformance.record`."""

import json
from pathlib import Path

from genesparse.r._session import session
from genesparse.r._sparcl import sparcl_version

from .cases import CASES
from .reference import ask_sparcl

ANSWERS = Path(__file__).with_name("answers.jsonl")


def record() -> None:
    """Write the versions on the first line, then a line for each case."""
    with session() as r:
        lines = [{"sparcl": sparcl_version(), "R": r.version_of("base")}]
    for name, case in CASES.items():
        lines.append({"case": name, "input": case.data.checksum(), "answer": ask_sparcl(case)})
    ANSWERS.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
    print(f"Recorded {len(CASES)} cases from sparcl {lines[0]['sparcl']}.")


def recorded() -> tuple[dict, dict]:
    """The versions, and each case's line by name."""
    versions, *lines = map(json.loads, ANSWERS.read_text().splitlines())
    return versions, {line["case"]: line for line in lines}


if __name__ == "__main__":
    record()
