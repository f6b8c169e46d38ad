import io
import sys
from types import SimpleNamespace

import pytest

from benchmarks.runner import progress


@pytest.mark.parametrize("terminal", [True, False])
def test_the_time_left_follows_the_work_and_not_the_count(monkeypatch, terminal):
    now, screen = [0.0], io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr("tqdm.std.time", lambda: now[0])
    monkeypatch.setattr(progress, "weight", lambda task: task.seconds)
    cheap, dear = (SimpleNamespace(seconds=seconds, secmax=9) for seconds in (1, 1000))
    shown = progress.Progress([cheap, dear])
    now[0] = 60.0
    shown.advance(cheap)
    shown.close()
    assert "1/2 runs" in screen.getvalue()
    assert "01:00 gone, about 09:00 left" in screen.getvalue()


def test_a_silence_is_explained_less_and_less_often(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(progress, "weight", lambda task: 1.0)
    shown = progress.Progress([SimpleNamespace(secmax=9)])
    for now[0] in range(0, 125, 5):
        shown.idle(lambda: "No workers." if now[0] > 100 else "")
    shown.close()
    first, second, third = capsys.readouterr().err.splitlines()
    assert "none has ended for 00:30. A run may take 9 s" in first
    assert "01:00" in second and third.endswith("02:00. No workers.")
