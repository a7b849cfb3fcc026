"""Publishing, killed before each of its steps in turn."""

import os
import signal
import subprocess
import sys
from itertools import count

import pytest

import isohyet
from isohyet import InputError
from isohyet.store import folder_swap
from support import contents

# It writes three files, and kills itself just before its n-th change to the file system.
PUBLISH = """
import os, signal, sys
from pathlib import Path
from isohyet.store import folder as module
from isohyet.store.manifest import file_hash, write_manifest

def publish(out, edition, kind="atlas"):
    folder = module.OutputFolder(Path(out), kind)
    with folder.claimed([]):
        names = ["atlas.nc", "maps/a.png", f"only-{edition}/b.png"]
        for name in names:
            (folder.staging / name).parent.mkdir(exist_ok=True)
            (folder.staging / name).write_text(edition)
        files = {name: file_hash(folder.staging / name) for name in names}
        write_manifest(folder.staging, kind, {"products": {"all": {"key": "", "files": files}}})
        folder.publish()

if __name__ == "__main__":
    left = int(sys.argv[2])
    def hook(event, _):
        global left
        left -= event in ("os.rename", "os.link", "os.remove", "os.rmdir", "os.mkdir", "ctypes.dlsym")
        if not left:
            left = -1
            os.kill(os.getpid(), signal.SIGKILL)
    if sys.argv[3] == "two renames":
        module.folder_swap._exchange_at_once = lambda *_: False
    sys.addaudithook(hook)
    publish(sys.argv[1], "new")
"""
exec(PUBLISH, script := {"__name__": "script"})
publish = script["publish"]


def prepared(folder, edition):
    publish(folder, edition)
    (folder / "maps" / "mine.txt").write_text("mine")
    return folder


@pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL")
@pytest.mark.parametrize("way", ["one step", "two renames"])
def test_a_kill_at_any_step_leaves_one_whole_atlas(tmp_path, way):
    old, new = (contents(prepared(tmp_path / edition, edition)) for edition in ("old", "new"))
    seen = []
    for step in count(1):
        out = prepared(tmp_path / str(step) / "out", "old")
        code = subprocess.run([sys.executable, "-c", PUBLISH, out, str(step), way]).returncode
        assert code in (0, -signal.SIGKILL)
        # Where folders cannot trade names at once, the atlas stands under a hidden name for an instant.
        shown = out if out.exists() or way == "one step" else out.with_name(".out.isohyet-aside")
        seen.append([old, new].index(contents(shown)))
        publish(out, "new")
        assert contents(out) == new and list(out.parent.iterdir()) == [out]
        if code == 0:
            break
    assert seen == sorted(seen) and seen.count(0) > 5 and seen.count(1) > 5


def test_the_folder_itself_stays_and_old_outputs_go(tmp_path):
    out = prepared(tmp_path / "out", "old")
    (out / "empty").mkdir()
    before = out.stat()
    publish(out, "new")
    assert os.path.samestat(before, out.stat()) and (out / "empty").is_dir() and not (out / "only-old").exists()


def test_an_edited_output_is_kept(tmp_path):
    out = prepared(tmp_path / "out", "old")
    (out / "atlas.nc").write_text("my work")
    publish(out, "new")
    assert [(out / name).read_text() for name in ("atlas.nc", "kept/1/atlas.nc")] == ["new", "my work"]


@pytest.mark.parametrize("name", ["manifest.json", "atlas.nc", "maps"])
def test_someone_elses_file_is_never_replaced(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("{}")
    with pytest.raises(InputError, match="in the way"):
        publish(tmp_path / "out", "new")
    assert contents(tmp_path) == {f"out/{name}": b"{}"}


def test_a_forecast_does_not_replace_an_atlas_nor_an_old_isohyet_a_new_format(tmp_path):
    out = prepared(tmp_path / "out", "old")
    with pytest.raises(InputError, match="holds atlas results"):
        publish(out, "new", "qpf")
    (out / "manifest.json").write_text((out / "manifest.json").read_text().replace('version": 1', 'version": 2'))
    with pytest.raises(InputError, match="newer isohyet"):
        publish(out, "new")


@pytest.fixture
def between_exchanges(monkeypatch):
    """Makes something happen just before and just after the first trade of the folders."""

    def arrange(before=lambda: None, after=lambda: None):
        exchange, steps = folder_swap.exchange, [(before, after)]

        def watched(*folders):
            first, second = steps.pop() if steps else (lambda: None, lambda: None)
            first()
            exchange(*folders)
            second()

        monkeypatch.setattr(folder_swap, "exchange", watched)

    return arrange


def test_files_saved_during_the_swap_are_kept(tmp_path, between_exchanges):
    out = prepared(tmp_path / "out", "old")

    def save(name, text):
        (out / "temporary").write_text(text)
        (out / "temporary").replace(out / name)

    def before():
        save("early.txt", "early")
        save("atlas.nc", "my old atlas")

    def after():
        save("late.txt", "late")
        save("maps/mine.txt", "mine, again")
        save("maps/a.png", "my new map")

    between_exchanges(before, after)
    publish(out, "new")
    found = contents(out)
    assert (found["early.txt"], found["late.txt"], found["atlas.nc"]) == (b"early", b"late", b"new")
    assert set(found.values()) >= {b"my old atlas", b"mine, again", b"my new map"}
    assert list(tmp_path.iterdir()) == [out]


def test_ctrl_c_waits_for_the_swap(tmp_path, between_exchanges, request):
    # A shell's background job starts with Ctrl-C ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    out = prepared(tmp_path / "out", "old")
    before = out.stat()
    between_exchanges(after=lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        publish(out, "new")
    assert os.path.samestat(before, out.stat()) and (out / "atlas.nc").read_text() == "new"


def test_a_damaged_manifest_is_called_that(tmp_path):
    out = prepared(tmp_path / "out", "old")
    (out / ".cache" / "manifest.json").unlink()
    (out / "manifest.json").write_text((out / "manifest.json").read_text().replace('"key": ""', '"key": "1"'))
    for call in (lambda: publish(out, "new"), lambda: isohyet.query(out, at=(18, 79))):
        with pytest.raises(InputError, match=r"manifest\.json is damaged"):
            call()
