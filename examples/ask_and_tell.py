"""An experiment in a laboratory. The two commands may be given days apart.

python ask_and_tell.py ask             prints the settings to try, one on each line
python ask_and_tell.py tell 0.31 nan   takes their results in that order; nan for a failed one
"""

import sys

import ssdfo

if sys.argv[1:2] not in (["ask"], ["tell"]):
    sys.exit(__doc__)

# A temperature and a concentration. The arguments must be the same each time.
optimizer = ssdfo.Optimizer(
    [60, 0.5], bounds=[(20, 90), (0, 1)], x_scale=[10, 0.1], maxfev=40, checkpoint="lab.jsonl"
)
if sys.argv[1] == "tell":
    optimizer.tell([float(word) for word in sys.argv[2:]])
    print(f"Best so far: {optimizer.result.fun} at {optimizer.result.x}")
elif optimizer.done:
    sys.exit(optimizer.result.message)
else:
    for point in optimizer.ask():
        print(*point)
