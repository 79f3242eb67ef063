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


def genesparse(folder, line):
    command = [sys.executable, "-m", "genesparse", *line.split()]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.slow
def test_child_processes_change_no_file_and_no_message(data, tmp_path):
    with (tmp_path / "data.tsv").open("a") as table:
        table.write("These words stand below the table.\n")
    runs, files = [], []
    for n_jobs in (1, 1, 2):  # The first may have to compile, and then says so.
        line = f"run data.tsv --obs samples.csv -k 3 --n-resamples 3 --overwrite --n-jobs {n_jobs}"
        done = genesparse(tmp_path, line)
        runs.append((done.returncode, done.stdout, done.stderr))
        paths = tmp_path.glob("results/**/*.*")
        files.append({p: p.read_bytes() for p in paths if p.suffix not in (".xlsx", ".h5ad")})
    assert runs[1] == runs[2]
    assert done.returncode == 0
    assert done.stderr.count("Skipped text below the table") == 1
    assert files[1] == files[2]
    assert b"Skipped text below the table" in files[2][tmp_path / "results/report.html"]
    assert tmp_path / "results/figures/consensus.svg" in files[2]


@pytest.mark.slow
def test_reading_ahead_leaves_errors_in_their_order(tmp_path):
    (tmp_path / "bad.tsv").write_text("gene\ta\tb\nTP53\t1\t2\nEGFR\t3\t4\nMYC\t5\n")
    wrong_flag = genesparse(tmp_path, "run bad.tsv --n-jobs 2 --method nothing")
    assert (wrong_flag.returncode, wrong_flag.stdout) == (2, "")
    [message] = wrong_flag.stderr.splitlines()
    assert "no method 'nothing'" in message
    wrong_file = genesparse(tmp_path, "run bad.tsv --n-jobs 2")
    [message] = wrong_file.stderr.splitlines()
    assert (wrong_file.returncode, "Line 4" in message) == (1, True)
