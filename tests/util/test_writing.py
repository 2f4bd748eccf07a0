"""Files are replaced with care, and progress bars suit the place where they are shown."""

import io
import os
import re
import stat
import sys

import pytest
import tqdm.std

from hetcaching.util.progress import progress
from hetcaching.util.writing import write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_link_stays_and_its_target_keeps_its_permissions(tmp_path, mode):
    link, target = tmp_path / "link.csv", tmp_path / "elsewhere/real.csv"
    target.parent.mkdir()
    link.symlink_to("elsewhere/real.csv")
    write_whole(link, b"first")
    target.chmod(mode)
    write_whole(link, b"second")
    assert link.is_symlink() and target.read_bytes() == b"second"
    assert stat.S_IMODE(target.stat().st_mode) == mode
    assert list(target.parent.iterdir()) == [target]


@posix
def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as end:
        write_whole(pipe, b"rows")
        assert end.read() == b"rows" and pipe.is_fifo()


@pytest.mark.parametrize(("terminal", "fewest", "most"), [(True, 90, 100), (False, 5, 10)])
def test_a_bar_counts_whole_steps_and_spares_a_log_file(monkeypatch, terminal, fewest, most):
    screen, now = io.StringIO(), [0.0]
    monkeypatch.setattr(screen, "isatty", lambda: terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(tqdm.std, "time", lambda: now[0])
    start = tqdm.tqdm.__init__  # it has read TQDM_DISABLE, which the tests set
    monkeypatch.setattr(tqdm.tqdm, "__init__", lambda bar, **k: start(bar, disable=False, **k))
    with progress("Planning", 100, " steps") as bar:
        for _ in range(100):
            now[0] += 1
            bar.update()
    counts = re.findall(r"\| (\S+)/100 \[", screen.getvalue())
    assert fewest <= len(counts) <= most and all(count.isdigit() for count in counts)
