"""Work in a child process. Each case has a process of its own, since pytest's may have threads."""

import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

START = """
import os, signal, threading, time
import genesparse as gs
from genesparse._parallel.fork import forked
gs.settings.n_jobs = 2
parent = os.getpid()

def where(work=lambda: None, owns_process=True):
    with forked(lambda: work() or os.getpid(), owns_process) as get_result:
        print("parent" if get_result() == parent else "child")
"""


def printed(code):
    command = [sys.executable, "-W", "error", "-c", START + textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_there_is_a_child_only_where_that_is_allowed_and_safe():
    code = """
    where()
    where(owns_process=False)
    gs.settings.n_jobs = 1
    where()
    gs.settings.n_jobs = 2
    threading.Thread(target=time.sleep, args=[99], daemon=True).start()
    where()
    """
    assert printed(code) == ["child", "parent", "parent", "parent"]


def test_a_progress_bar_leaves_nothing_that_would_prevent_it():
    code = """
    import contextlib, io
    from genesparse._parallel.driver import run_tasks
    gs.settings.progress = True
    with contextlib.redirect_stderr(io.StringIO()):
        run_tasks([lambda *_: 0] * 2, None, rng=0, n_jobs=2, label="bar")
    where()
    """
    assert printed(code) == ["child"]


def test_the_parent_does_what_the_child_could_not():
    code = """
    for number in (signal.SIGKILL, signal.SIGINT):
        where(lambda: os.getpid() != parent and os.kill(os.getpid(), number))
    try:
        where(lambda: 1 / 0)
    except ZeroDivisionError:
        print("raised")

    def refuse():
        raise BlockingIOError
    os.fork = refuse
    where()
    """
    assert printed(code) == ["parent", "parent", "raised", "parent"]


def test_a_child_that_is_not_waited_for_is_ended():
    code = """
    with forked(lambda: time.sleep(999), True):
        pass
    try:
        os.wait()
    except ChildProcessError:
        print("childless")
    """
    assert printed(code) == ["childless"]
