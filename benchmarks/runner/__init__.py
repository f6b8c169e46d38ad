"""Run a study: plan its runs, spread them over workers, and store what comes back.

``session`` drives a study. A run goes from ``dispatch`` through ``pool`` to a warm ``worker``,
which loads its solver and its problem and hands them to ``benchmarks.isolation``.
"""
