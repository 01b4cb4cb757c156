"""No command loses a recording, and a written file keeps its mode and its links."""

import os
import stat
from pathlib import Path

import pytest
from conftest import one_sentence, refusal
from dialects import walking_bvh
from PIL import Image

import hmp_nb as hmp
from hmp_nb.core.files import write_file


@pytest.fixture(autouse=True)
def takes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, heading in [("a.bvh", 0), ("b.bvh", 90)]:
        Path(name).write_text(walking_bvh(heading=heading))
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def files():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize("command", ["predict", "view"])
def test_a_recording_named_as_the_output_is_kept_under_a_free_name(cli, takes, command):
    Path("a.old.bvh").write_text("taken")
    status, _, err = cli(command, "--out", "a.bvh", "b.bvh")
    assert status == 0 and "a.old2.bvh" in one_sentence(err)
    assert Path("a.old2.bvh").read_bytes() == takes["a.bvh"] != Path("a.bvh").read_bytes()
    assert Path("a.old.bvh").read_text() == "taken"


def test_overwrite_keeps_nothing_but_the_input(cli, takes):
    assert cli("predict", "b.bvh", "--out", "a.bvh", "--overwrite")[::2] == (0, "")
    assert cli("predict", "b.bvh", "--out", "b.bvh", "--overwrite")[0] == 1
    assert files() == ["a.bvh", "b.bvh"] and Path("b.bvh").read_bytes() == takes["b.bvh"]


@pytest.mark.parametrize("out", ["f.npz", "f.csv", "f.bvh"])
def test_a_forecast_replaces_a_forecast_until_someone_edits_it(cli, out):
    for source in ("a.bvh", "a.bvh", "b.bvh"):
        assert cli("predict", source, "--out", out)[::2] == (0, "")
    assert files() == ["a.bvh", "b.bvh", out]
    Path(out).write_bytes(edited := Path(out).read_bytes() + b"\n")
    cli("predict", "a.bvh", "--out", out)
    assert Path(out.replace("f.", "f.old.")).read_bytes() == edited


def test_a_conversion_is_a_recording_to_all_but_its_own_command(cli):
    for start in (0, 0.5):
        assert cli("view", "a.bvh", "--start", start, "--out", "c.npz")[::2] == (0, "")
    converted = Path("c.npz").read_bytes()
    cli("predict", "b.bvh", "--out", "c.npz")
    assert Path("c.old.npz").read_bytes() == converted


def test_a_refused_output_leaves_the_folder_as_it_was(cli, takes):
    dot = hmp.Skeleton(["dot"], [-1])
    hmp.write_motion(hmp.Motion(hmp.read_motion("a.bvh").positions[:, :1], 30, dot), "a.npz")
    assert "needs a rig" in cli("view", "a.npz", "--out", "b.bvh")[2]
    assert files() == ["a.bvh", "a.npz", "b.bvh"] and Path("b.bvh").read_bytes() == takes["b.bvh"]


@pytest.mark.parametrize("command", ["predict", "view"])
@pytest.mark.parametrize("out", ["new/../a.bvh", "link.bvh", "hard.bvh"])
def test_no_path_leads_back_to_the_input(cli, takes, command, out):
    Path("link.bvh").symlink_to("a.bvh")
    Path("hard.bvh").hardlink_to("a.bvh")
    assert "recording itself" in cli(command, "a.bvh", "--out", out)[2]
    assert Path("a.bvh").read_bytes() == takes["a.bvh"]


def test_modes_and_links_survive_and_a_read_only_file_is_refused():
    Path("link.bvh").symlink_to("a.bvh")
    Path("a.bvh").chmod(0o600)
    write_file("link.bvh", "new")
    assert Path("link.bvh").is_symlink() and Path("a.bvh").read_text() == "new"
    assert stat.S_IMODE(Path("a.bvh").stat().st_mode) == 0o600
    Path("a.bvh").chmod(0o444)
    assert "read-only" in refusal(write_file, "link.bvh", "newer")
    assert Path("a.bvh").read_text() == "new"


def test_a_file_that_is_held_for_a_moment_is_replaced_after_it(monkeypatch):
    held, replace = [True, True], Path.replace

    def reluctantly(draft, target):
        if held and held.pop():
            raise PermissionError
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", reluctantly)
    assert write_file("a.bvh", "new").read_text() == "new" and not held


@pytest.mark.parametrize("stem", [os.fsdecode(b"caf\xe9"), "歩く"])
def test_any_file_name_gives_its_files(stem, recwarn):
    motion = hmp.read_motion(Path("a.bvh").rename(f"{stem}.bvh"), unit="m")[:3]
    assert len(hmp.read_motion(hmp.write_motion(motion, f"{stem}.trc"))) == 3
    with Image.open(hmp.animate(motion, title=f"{stem}.bvh").save("a.gif")) as picture:
        assert picture.n_frames == 3
    assert not recwarn.list
