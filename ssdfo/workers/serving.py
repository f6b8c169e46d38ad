"""The life of a worker process."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from ssdfo.evaluator import Function
from ssdfo.workers.draws import Generators, reseed_libraries
from ssdfo.workers.outcome import Failure, attempt

GLANCE = 0.2  # seconds between looks at whether the parent still lives


def boot(descriptor: int, parent: int) -> None:
    """In a new interpreter: receive f, answer with what is wrong with it or None, and serve."""
    os.set_inheritable(descriptor, False)
    pipe = Connection(descriptor)
    try:
        data, sys.argv, errors = pipe.recv()
        fun = pickle.loads(data)
    except Exception as error:
        with suppress(OSError):  # the parent is gone
            pipe.send(str(error) or repr(error))
        return
    pipe.send(None)
    serve(fun, Generators(), pipe, parent, errors)


def serve(
    fun: Function, generators: Generators, pipe: Connection, parent: int, errors: Any
) -> None:
    """Answer points until None comes. `errors` are the caller's settings of `np.seterr`."""
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    threading.stack_size(0)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    np.seterr(**errors)
    gc.freeze()  # a look at the parent's objects would copy all their pages
    reseed_libraries()
    with suppress(EOFError, ConnectionError):  # the parent is gone
        for calls, (x, exploring, drawn) in enumerate(iter(pipe.recv, None)):
            generators.reseed(drawn)
            if calls == 1:  # f may have made one in its first call
                generators.find()
            try:
                outcome = attempt(fun, exploring, x)
            except BaseException as error:
                outcome = Failure(error)
            pipe.send(outcome)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(GLANCE)
    os._exit(1)
