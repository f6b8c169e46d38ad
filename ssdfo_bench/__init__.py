"""The front door of the harness: the command line."""
