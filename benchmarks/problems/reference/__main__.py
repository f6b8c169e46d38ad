"""Search again for f_ref with exact derivatives, and print the accuracy q of what was found.

Exits with status 1 if a value lies so far below f_ref that scoring at q ≤ 1e-10 would notice.
"""

import argparse
import sys

from benchmarks.problems.catalogue import COLLECTIONS, entries
from benchmarks.problems.compiled.lowering import load_graph
from benchmarks.problems.errors import ProblemError
from benchmarks.problems.reference.descent import Descent

NOTICEABLE_Q = 1e-11


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PROBLEM", help="default: the collection")
    parser.add_argument("--collection", choices=COLLECTIONS, default="outside")
    parser.add_argument("--seconds", type=float, default=1, help="for each solver (default: 1)")
    arguments = parser.parse_args()
    try:
        rows = entries(arguments.names or None, collection=arguments.collection)
    except ProblemError as error:
        parser.error(str(error))
    lower = 0
    for entry in rows:
        assert entry.f_ref is not None
        descent = Descent(
            load_graph(entry.problem, entry.n, tuple(dict(entry.parameters).values()))
        )
        found = min(map(descent.fun, descent.ends(arguments.seconds)))
        q = (found - entry.f_ref) / (descent.fun(descent.x0) - entry.f_ref or 1)
        lower += q < -NOTICEABLE_Q
        print(f"{entry.name}: f_ref {entry.f_ref!r}, found {found!r}, q {q:.1e}", flush=True)
    print(f"{lower} of {len(rows)} instances have a noticeably lower value")
    return int(lower > 0)


if __name__ == "__main__":
    sys.exit(main())
