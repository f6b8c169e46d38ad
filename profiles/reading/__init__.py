"""Tables of runs: read from a file, typed and checked."""
