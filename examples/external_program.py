"""Minimize what another program prints. Kill this at any moment, and start it again to go on.

python external_program.py [COMMAND ...]

COMMAND gets the path of a file with one parameter on each line, and prints a number last.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import ssdfo

STAND_IN = "import sys; a, b = map(float, open(sys.argv[1])); print((a - 3)**2 + (a * b - 1)**2)"
COMMAND = sys.argv[1:] or [sys.executable, "-S", "-c", STAND_IN]


def simulate(x):
    with tempfile.TemporaryDirectory() as folder:  # its own, since two calls run at once
        parameters = Path(folder, "parameters.txt")
        parameters.write_text("".join(f"{value!r}\n" for value in x.tolist()))  # every digit
        done = subprocess.run([*COMMAND, parameters], stdout=subprocess.PIPE, text=True, check=True)
    return float(done.stdout.split()[-1])


result = ssdfo.minimize(
    simulate, [1, 1], maxfev=200, ftarget=1e-8, workers=2, checkpoint="run.jsonl"
)
print(f"{result.message}\nx = {result.x}, f = {result.fun:.3g}, {result.nfev} evaluations")
