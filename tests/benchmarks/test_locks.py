"""Locks where the file system has no flock. A stopped process stands for a dead host."""

import errno
import fcntl
import multiprocessing
import os
import signal

import pytest

from benchmarks import locks
from benchmarks.store import StoreError, Writer


@pytest.fixture
def no_flock(monkeypatch, request):
    def refuse(*_):
        raise OSError(getattr(request, "param", errno.ENOSYS), "no locks here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(locks, "LEASE", 0.5)


@pytest.mark.parametrize("no_flock", [errno.ENOSYS, errno.ENOLCK], indirect=True)
def test_a_living_writer_keeps_others_out_until_it_is_done(no_flock, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "LEASE", 1.0)
    with Writer(tmp_path) as first:
        with pytest.raises(StoreError, match="another process is writing"), Writer(tmp_path):
            pass
        first.append({"solver": "A"})
    said = []
    with Writer(tmp_path, said.append):
        assert not said


def test_a_silent_writer_is_taken_over_and_then_writes_nothing(no_flock, tmp_path):
    def write_after_a_long_sleep():
        with Writer(tmp_path) as writer:
            os.kill(os.getpid(), signal.SIGSTOP)
            with pytest.raises(StoreError, match="took over"):
                writer.append({"solver": "late"})

    silent, said = multiprocessing.get_context("fork").Process(target=write_after_a_long_sleep), []
    silent.start()
    try:
        os.waitpid(silent.pid, os.WUNTRACED)
        with Writer(tmp_path, said.append) as writer:
            os.kill(silent.pid, signal.SIGCONT)
            silent.join(60)
            writer.append({"solver": "new"})
    finally:
        silent.kill()
    assert silent.exitcode == 0
    assert "to see whether its holder is alive" in said[0]
    assert [path.name for path in tmp_path.glob("runs/*")] == ["new.jsonl"]


def test_a_marker_that_an_earlier_release_left_blocks_nobody(no_flock, tmp_path):
    (tmp_path / ".lock").write_text("4321\nanother-host\n")
    with Writer(tmp_path) as writer:
        assert writer.records == []
