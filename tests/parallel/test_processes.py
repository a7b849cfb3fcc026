"""Helper processes. Tasks are local functions, which reach a helper by value, as a notebook's do."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from isohyet import InputError
from isohyet.parallel import computing, processes
from support import cli, save, synthetic_stations

# A script with no main guard. Each task marks its process, then waits for a file that tells it to end.
SCRIPT = """
import os, signal, sys, time
from pathlib import Path
from isohyet.parallel import computing, processes
processes._helpers_to_use = lambda: 2
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
print("the script ran", flush=True)

def task(folder, number):
    (folder / str(os.getpid())).touch()
    while not (folder.parent / "end").exists():
        time.sleep(0.02)

with computing("threads") as compute:
    compute.map_slow(task, Path(sys.argv[1]), range(3), "")
"""


def wait_until(happened):
    deadline = time.monotonic() + 120
    while not happened():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs six tasks, holding this process back until three helpers have each taken one."""
    monkeypatch.setattr(processes, "_helpers_to_use", lambda: 3)
    parent = os.getpid()

    def task(in_helper, number):
        (tmp_path / str(os.getpid())).touch()
        deadline = time.monotonic() + 120
        while len(list(tmp_path.iterdir())) < 4 and time.monotonic() < deadline:
            time.sleep(0.02)
        return number, os.getpid(), None if os.getpid() == parent else in_helper()

    def run(in_helper):
        with computing("threads") as compute:
            return compute.map_slow(task, in_helper, range(6), "")

    return run


def test_every_helper_works_and_none_is_a_fork(run):
    numbers, ids, inherited = zip(*run(lambda: "pytest" in sys.modules), strict=True)
    assert numbers == tuple(range(6)) and len(set(ids)) == 4 and set(inherited) == {None, False}
    assert not any(psutil.pid_exists(pid) for pid in set(ids) - {os.getpid()})


def test_a_helpers_error_is_raised_here(run):
    def refuse():
        raise InputError("bad")

    with pytest.raises(InputError, match="bad"):
        run(refuse)


def test_a_helpers_death_is_an_error(run):
    with pytest.raises(OSError, match="was stopped"):
        run(lambda: os._exit(1))


@pytest.mark.parametrize("ending", ["finished", "killed", "interrupted"])
def test_a_script_runs_once_and_leaves_no_process(tmp_path, ending):
    if ending == "interrupted" and os.name != "posix":
        pytest.skip("it needs POSIX signals")
    (marks := tmp_path / "marks").mkdir()
    (script := tmp_path / "script.py").write_text(SCRIPT)
    with subprocess.Popen([sys.executable, script, marks], stdout=subprocess.PIPE, text=True) as process:
        wait_until(lambda: len(list(marks.iterdir())) == 3)
        children = psutil.Process(process.pid).children(recursive=True)
        if ending == "finished":
            (tmp_path / "end").touch()
        elif ending == "killed":
            process.kill()
        else:
            process.send_signal(signal.SIGINT)
        wait_until(lambda: not any(map(alive, children)))
        assert len(children) >= 2 and process.stdout.read() == "the script ran\n"
    assert (process.returncode == 0) == (ending == "finished")


def test_a_helper_that_grows_is_not_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_helpers_to_use", lambda: 1)
    parent = os.getpid()

    def task(folder, number):
        deadline = time.monotonic() + 60
        while os.getpid() == parent and len(list(folder.iterdir())) < 3 and time.monotonic() < deadline:
            time.sleep(0.02)
        if os.getpid() != parent:
            if number == 2:
                sys.ballast = b"x" * 400_000_000
            time.sleep(1.2)
            (folder / str(number)).touch()
        return os.getpid()

    with computing("threads") as compute:
        here, *helpers = compute.map_slow(task, tmp_path, range(4), "")
    assert here == parent and len(set(helpers) - {parent}) == 1 and parent not in helpers


def with_own_scripts(folder):
    """Fill a folder with files that are named like Python's own modules, and that leave a mark if they are run."""
    for name in ("random", "tempfile", "faulthandler", "numbers", "csv", "calendar", "queue", "numpy"):
        (folder / f"{name}.py").write_text(f"open('ran {name}', 'w').close()")
    return folder


def test_no_helper_runs_a_file_in_the_current_folder(tmp_path):
    """The script puts that folder on its own path once it has its imports, as notebooks often do."""
    (marks := tmp_path / "marks").mkdir()
    (script := tmp_path / "script.py").write_text(
        SCRIPT.replace("with computing", "sys.path.insert(0, '.')\nwith computing")
    )
    (own := tmp_path / "own").mkdir()
    with subprocess.Popen(
        [sys.executable, script, marks], cwd=with_own_scripts(own), stderr=subprocess.PIPE
    ) as process:
        wait_until(lambda: len(list(marks.iterdir())) == 3 or list(own.glob("ran *")))
        (tmp_path / "end").touch()
        assert process.stderr.read() == b""
    assert process.returncode == 0 and not list(own.glob("ran *"))


def test_nor_does_the_command(tmp_path):
    table = save(with_own_scripts(tmp_path) / "gauges.csv", synthetic_stations())
    done = cli("krige", table, "--value", "annual_mm", "--at", table, cwd=tmp_path)
    assert done.returncode == 0 and not list(tmp_path.glob("ran *"))
