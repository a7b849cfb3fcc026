import os
import time
from functools import partial

import pytest

from isohyet import InputError
from isohyet.forking import CORES, share_out

pytestmark = pytest.mark.skipif(
    not hasattr(os, "sched_getaffinity") or CORES < 2, reason="it needs Linux and two cores"
)


def jobs(folder, in_helper):
    """Jobs that wait, in this process, until the helper has taken one."""
    parent = os.getpid()

    def job(number):
        if os.getpid() != parent:
            (folder / "taken").touch()
            in_helper()
        for _ in range(3000):
            time.sleep(0 if (folder / "taken").exists() else 0.01)
        return number, os.getpid()

    return [partial(job, number) for number in range(6)]


def test_results_come_back_in_order(tmp_path):
    numbers, processes = zip(*share_out(jobs(tmp_path, lambda: None), ""), strict=True)
    assert numbers == tuple(range(6)) and set(processes) - {os.getpid()}


def test_a_helpers_error_or_death_is_not_lost(tmp_path_factory):
    def refuse():
        raise InputError("bad")

    with pytest.raises(InputError, match="bad"):
        share_out(jobs(tmp_path_factory.mktemp("error"), refuse), "")
    with pytest.raises(OSError, match="was stopped"):
        share_out(jobs(tmp_path_factory.mktemp("death"), lambda: os._exit(1)), "")
