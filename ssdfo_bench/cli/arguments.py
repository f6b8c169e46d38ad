"""Kinds of argument that several commands take."""

import argparse
import csv


def names(text: str) -> list[str]:
    """Split at commas; a name that holds one goes in double quotes."""
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    if not (found := [cell.strip() for cell in cells if cell.strip()]):
        raise argparse.ArgumentTypeError("give at least one name")
    return found


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, 1 or more, not {text!r}")
    return int(text)
