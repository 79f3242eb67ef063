"""The command as a process: its start, its terminal and Ctrl-C."""

import io
import os
import signal
import subprocess
import sys

import pytest

from genesparse._cli._console import say


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "genesparse", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert imported.isdisjoint({"numpy", "pandas", "anndata", "numba", "matplotlib", "sklearn"})


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal and signals")
def test_a_terminal_shows_progress_and_ctrl_c_stops_the_search(tmp_path):
    import pty
    import select
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    endless = "run --demo -k 3 -m sparse_kmeans --n-permutations 3000 --n-jobs 1"
    with subprocess.Popen(
        [sys.executable, "-m", "genesparse", *endless.split()],
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        # A shell starts its background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while b"Permutations" not in shown:
                assert select.select([screen], [], [], 120)[0], shown
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            os.set_blocking(screen, False)
            assert os.read(screen, 65536).endswith(b"genesparse: interrupted\r\n")
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert not list(tmp_path.iterdir())


def test_no_progress_without_a_terminal(cli, data):
    done = cli("run data.tsv -k 3 -m sparse_kmeans --n-permutations 2 --n-resamples 2")
    assert (done.code, done.err) == (0, "")
    assert "Read 24 samples × 80 genes" in done.out
    assert "Permutations" not in done.out


def test_output_survives_any_encoding_and_drops_control_codes():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii", newline="")
    say("2 × β\x1b[2J", stream)
    assert stream.buffer.getvalue() == b"2 x ? [2J\n"


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as stream:
        say("nobody reads this", stream)
        assert os.path.samestat(os.fstat(writer), os.lstat(os.devnull))
