"""What the commands that make runs tell the user, on standard error."""

import textwrap

from benchmarks.runner.session import Summary
from benchmarks.waiting import say

_SHOWN = 10  # crashes or faults; the rest are counted


def list_crashes(summary: Summary, *, traceback: bool = False) -> None:
    for record in summary.crashes[:_SHOWN]:
        cause = record["message"].rpartition("\n")[2]
        say(f"{record['solver']} crashed on {record['problem']}:{record['n']}: {cause}")
    if summary.crashes and traceback:
        whole = textwrap.indent(summary.crashes[0]["message"].strip(), "    ")
        say(f"Crashed runs: {len(summary.crashes)}. The first one in full:\n{whole}")
    elif summary.crashes:
        say(f"Crashed runs: {len(summary.crashes)}. The store has each one's whole message.")


def list_faults(summary: Summary) -> None:
    if not summary.faults:
        return
    say(
        f"Faults of a problem or of the harness: {len(summary.faults)}. These runs are neither "
        "stored nor scored, and the same command tries them again."
    )
    runs: dict[str, list[str]] = {}
    for task, message in summary.faults:
        runs.setdefault(message, []).append(f"{task.solver.label} on {task.instance.name}")
    for message, hit in list(runs.items())[:_SHOWN]:
        others = f" and {len(hit) - 3} more" if len(hit) > 3 else ""
        say(f"{', '.join(hit[:3])}{others}:\n{textwrap.indent(message.strip(), '    ')}")
