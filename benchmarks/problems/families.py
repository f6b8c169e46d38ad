"""Which problems are siblings, and which families a solver may be tuned on.

Siblings share a formula, and differ in data, constants, scaling, start or bounds. Their results go
together, so they count as one family.

The split was fixed by this rule, and must not change. A family is for tuning if it holds one of
NIST's regressions, or the first, third, fifth and so on of the paper's problems in alphabetical
order. The paper's other families are held out. Each remaining family of `outside`, then of
`bounded`, goes in alphabetical order to the side that has fewer families in that collection, and is
held out on a tie.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

FAMILIES = Path(__file__).with_name("families.csv")


class Family(NamedTuple):
    name: str
    tuning: bool

    @property
    def split(self) -> str:
        return "tuning" if self.tuning else "held-out"


@cache
def families() -> dict[str, Family]:
    """Return the family of each problem of the catalogue."""
    with FAMILIES.open(encoding="utf-8", newline="") as file:
        return {
            problem: Family(row["family"], row["split"] == "tuning")
            for row in csv.DictReader(file)
            for problem in row["problems"].split()
        }


def family_of(problem: str) -> Family:
    """Return a problem's family. One that the catalogue lacks is its own, and is held out."""
    return families().get(problem, Family(problem, tuning=False))
