"""Checkpoints: the values of f in a file, from which a run is played again."""
