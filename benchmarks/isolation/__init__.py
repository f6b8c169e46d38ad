"""One run, isolated and metered. Nothing here knows of studies, stores or other runs.

``forking`` makes the run in a child process, under a ``watchdog``. After the child's ``warming``
the solver calls the ``meter``, which keeps the ``clock`` and the ``history`` in a shared
``ledger``. From that comes the run's ``outcome``.
"""
