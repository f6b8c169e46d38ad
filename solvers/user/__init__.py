"""The loading of users' solvers."""
