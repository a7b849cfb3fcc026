import os
import subprocess
import sys

import pytest

from support import cli, save, synthetic_days

SCRIPT = """
import time
from isohyet import progress, terminal
progress.QUIET_SECONDS = 0.1
with terminal.reporting_to_stderr():
    for _ in progress.with_progress(range(8), 8, "counting"):
        time.sleep(0.06)
"""


def test_a_log_gets_plain_lines():
    said = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True).stderr
    assert said.startswith("  counting: ") and "\x1b" not in said


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no terminals to open")
def test_a_terminal_gets_a_bar():
    ours, theirs = os.openpty()
    subprocess.run([sys.executable, "-c", SCRIPT], stderr=theirs, env=os.environ | {"TERM": "xterm", "PYTHONUTF8": "1"})
    said = os.read(ours, 100_000).decode(errors="replace")
    os.close(ours)
    os.close(theirs)
    assert "━" in said and "50%" in said and "counting: " not in said


def test_the_note_that_needs_action_comes_last(tmp_path):
    records = save(tmp_path / "r.csv", synthetic_days().reset_index())
    lines = cli("stats", records, "--unit", "mm", "--set", "data.day_ends=08:30").stderr.splitlines()
    assert lines[-2] == "To look at:" and "data.day_ends had no effect" in lines[-1]
    assert all(line.startswith("  ") for line in lines[lines.index("Notes:") + 1 : -2])


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="there are no terminals to open")
def test_a_table_is_rounded_on_a_terminal_alone(tmp_path):
    rain = synthetic_days(["Pune"], 2001, 2003)
    arguments = ["stats", save(tmp_path / "r.csv", rain.to_csv()), "--unit", "mm"]
    ours, theirs = os.openpty()
    subprocess.run([sys.executable, "-m", "isohyet", *arguments], stdout=theirs)
    shown, mean = os.read(ours, 100_000).decode(), rain["Pune"].sum() / 3
    os.close(ours)
    os.close(theirs)
    assert f",{mean:.1f}," in shown and f",{mean:.8g}," in cli(*arguments).stdout


def test_the_bundled_gauges_notes_are_left_to_the_page(tmp_path):
    done = cli("run", "--out", tmp_path / "out", "--only", "annual_mean", "--set", "grid.resolution=0.5")
    assert done.returncode == 0 and "Notes:" not in done.stderr
    assert "Cherrapunjee" in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
