"""`hmp.forecast` on other people's rigs, and the commands around it."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from conftest import one_sentence, refusal
from PIL import Image
from recordings import keypoints
from scipy.spatial.transform import Rotation

import hmp_nb as hmp
from hmp_nb.data.cmu_world import read_take, world_poses
from hmp_nb.inference.forecasting import BASELINES
from hmp_nb.inference.scoring import errors_on, score_files
from hmp_nb.models.registry import shipped_models
from hmp_nb.motion.layouts import LAYOUTS
from hmp_nb.motion.rigs import benchmark_rig
from hmp_nb.motion.roles import BODY, find_roles
from hmp_nb.motion.timing import resampled
from hmp_nb.teaching.stored_results import stored_table

RIGS = {  # a left arm and a left leg from the trunk outwards; * marks the roles
    "Mixamo": "m:LeftShoulder *m:LeftArm *m:LeftForeArm *m:LeftHand m:LeftHandThumb1"
    "/*m:LeftUpLeg *m:LeftLeg *m:LeftFoot m:LeftToeBase",
    "Unreal": "clavicle_l *upperarm_l *lowerarm_l *hand_l/*thigh_l *calf_l *foot_l ball_l",
    "Biped": "Bip01~L~Clavicle *Bip01~L~UpperArm *Bip01~L~Forearm *Bip01~L~Hand"
    "/*Bip01~L~Thigh *Bip01~L~Calf *Bip01~L~Foot",
    "Genesis": "lCollar *lShldrBend lShldrTwist *lForearmBend lForearmTwist *lHand"
    "/*lThighBend lThighTwist *lShin *lFoot lMetatarsals",
    "MakeHuman": "clavicle.L shoulder01.L *upperarm01.L upperarm02.L *lowerarm01.L lowerarm02.L "
    "*wrist.L/pelvis.L *upperleg01.L upperleg02.L *lowerleg01.L lowerleg02.L *foot.L",
    "MotionBuilder": "LeftShoulder *LeftArm LeftArmRoll *LeftForeArm LeftForeArmRoll *LeftHand"
    "/*LeftUpLeg LeftUpLegRoll *LeftLeg LeftLegRoll *LeftFoot",
    "Motive": "Bob_LShoulder *Bob_LUArm *Bob_LFArm *Bob_LHand/*Bob_LThigh *Bob_LShin *Bob_LFoot",
    "leg as thigh": "*LEFTSHOULDER *LEFTELBOW *LEFTWRIST LEFTHAND/*LEFTLEG *LEFTSHIN *LEFTFOOT",
    "no hands or feet": "LeftCollar *LeftUpArm *LeftLowArm *LeftLowArm_end"
    "/*LeftUpLeg *LeftLowLeg *LeftLowLeg_end",
}


def lengths(motion):
    parents, children = np.array(motion.skeleton.bones).T
    return np.linalg.norm(motion.positions[:, parents] - motion.positions[:, children], axis=-1)


@pytest.mark.parametrize("rig", RIGS)
def test_the_roles_are_found_in_common_rigs(rig):
    names, parents, marked = ["Hips", "Spine", "Head"], [-1, 0, 1], {"Head"}
    twins = [("Left", "Right"), ("LEFT", "RIGHT"), ("~L~", "~R~"), (".L", ".R"), ("_l", "_r")]
    twins.append(("_L", "_R"))
    for limb, top in zip(RIGS[rig].split("/"), [1, 0], strict=True):
        swap = next((pair for pair in twins if pair[0] in limb), (" l", " r"))
        other = f" {limb}".replace(*swap).replace("*l", "*r" if swap[0] == " l" else "*l")
        for chain in (limb, other):
            for n, word in enumerate(chain.split()):
                parents.append(len(names) - 1 if n else top)
                names.append(word.strip("*").replace("~", " "))
                marked |= {names[-1]} if word[0] == "*" else set()
    skeleton = hmp.Skeleton(names, parents)
    motion = hmp.Motion(np.array(skeleton.depths)[None, :, None] * np.ones(3), 30, skeleton)
    assert {names[joint] for joint in find_roles(motion)} == marked


def test_a_joint_map_names_what_cannot_be_found(stroll):
    numbered = hmp.Skeleton([f"bone{n}" for n in range(38)], stroll.skeleton.parents)
    motion, roles = replace(stroll, skeleton=numbered), find_roles(stroll)
    assert "left_shoulder" in refusal(hmp.forecast, motion)
    joints = dict(zip(BODY.names, roles, strict=True)) | {"head": f"bone{roles[-1]}"}
    assert np.array_equal(
        hmp.forecast(motion, joints=joints).positions, hmp.forecast(stroll).positions
    )
    assert "two roles" in refusal(hmp.forecast, stroll, joints={"head": "LeftFoot"})
    assert "Unknown role" in refusal(hmp.forecast, stroll, joints={"tail": "Hips"})


TURN = Rotation.from_euler("y", 137, degrees=True).as_matrix()
CHANGES = {
    "moved far": lambda p: p + np.array([3e6, -70, 12]),
    "turned": lambda p: p @ TURN,
    "in metres": lambda p: p / 100,
    "z up": lambda p: p[..., [2, 0, 1]],
    "x up": lambda p: p[..., [1, 2, 0]] * 7,
    "y down": lambda p: p * (1, -1, -1),
    "y and z swapped": lambda p: p[..., [0, 2, 1]],
}


@pytest.mark.parametrize("how", CHANGES)
def test_a_change_of_the_input_changes_the_forecast_in_just_that_way(stroll, how):
    change = CHANGES[how]
    ours = hmp.forecast(replace(stroll, positions=change(stroll.positions))).positions
    expected = change(hmp.forecast(stroll).positions)
    assert np.abs(ours - expected).max() < 1e-4 * np.ptp(expected[0], axis=0).max()


@pytest.mark.parametrize("fps", [12, 24, 29.97, 120])
def test_a_forecast_is_a_second_that_goes_on_with_whole_bones(stroll, fps):
    motion = resampled(stroll, fps)
    future = hmp.forecast(motion)
    assert (len(future), future.fps, future.unit) == (round(fps), fps, "cm")
    assert future.skeleton == motion.skeleton
    assert np.allclose(lengths(future), lengths(motion)[-1])
    before, last = motion.positions[-2:]
    step = np.linalg.norm(last - before, axis=-1).mean()
    assert np.linalg.norm(future.positions[0] - (2 * last - before), axis=-1).mean() < step / 2
    assert np.linalg.norm(future.positions[-1, 0] - last[0]) > 50


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("model", ["general", "general-2"])
def test_a_walk_is_forecast_well_in_every_layout(stroll, layout, model):
    motion = hmp.read_motion(keypoints(stroll[:120], LAYOUTS[layout]), fps=60, layout=layout)
    ours, *baselines = (errors[3] for errors in errors_on(motion, [model, *BASELINES]))
    assert ours < 0.6 * min(baselines)


@pytest.mark.parametrize(("jitter", "most"), [(0, 1e-4), (0.02, 0.5), (0.5, 4)])
@pytest.mark.parametrize("frame", [0, 20, 45])
def test_a_person_at_rest_stays_at_rest(stroll, frame, jitter, most):
    pose = stroll.positions[frame]
    still = replace(
        stroll, positions=pose + np.random.default_rng(0).normal(0, jitter, (30, 38, 3))
    )
    assert np.linalg.norm(hmp.forecast(still).positions - pose, axis=-1).mean(axis=1).max() < most


def test_a_dummy_root_stays_behind_and_a_t_pose_is_not_motion(stroll):
    skeleton = hmp.Skeleton(
        ["World", *stroll.skeleton.names], [-1, *np.add(stroll.skeleton.parents, 1)]
    )
    rooted = hmp.Motion(np.pad(stroll.positions, ((0, 0), (1, 0), (0, 0))), 60, skeleton)
    future = hmp.forecast(rooted).positions
    assert not future[:, 0].any() and np.allclose(future[:, 1:], hmp.forecast(stroll).positions)
    posed = replace(stroll, positions=stroll.positions[[100, *range(18)]])
    assert np.array_equal(hmp.forecast(posed).positions, hmp.forecast(stroll[:18]).positions)
    assert "needs 18" in refusal(hmp.forecast, stroll[:17])


def test_the_errors_of_the_baselines_have_their_closed_form(stroll):
    seconds = np.arange(90)[:, None, None] / 50
    gliding = replace(stroll, positions=stroll.positions[0] + seconds * (30, 0, 40), fps=50)
    still, going = errors_on(gliding, BASELINES)
    assert np.allclose(going, 0, atol=0.1)
    assert np.allclose(np.divide(still, [80, 160, 320, 400, 560, 1000]), 0.5, rtol=0.05)


def test_cmu_in_world_space_is_the_source_recording(cmu_folder, real_files):
    take = read_take(cmu_folder / "train/walking/walking_1.txt")
    source = hmp.read_motion(real_files / "cmu_mb_02_01.bvh")
    ours = world_poses(take, benchmark_rig("cmu").offsets)
    assert np.allclose(ours, source.positions[1:, find_roles(source)], atol=1e-3)


def test_general_keeps_its_recorded_score_on_the_real_bvh_files(real_files, tmp_path):
    for path in real_files.glob("*.bvh"):
        (tmp_path / path.name).symlink_to(path.resolve())
    ratios = list(score_files({"m": hmp.load_model("general")}, tmp_path).ratios("m").values())
    assert np.mean(ratios) == pytest.approx(shipped_models()["general"]["score"], abs=0.002)
    assert len(ratios) == 11 and np.mean(ratios) <= 0.7 and max(ratios) <= 1.25


def test_general_2_keeps_its_recorded_score_on_the_real_bvh_files(real_files, tmp_path):
    for name, *_ in stored_table("general", "files").rows[2:-2]:
        (tmp_path / name).symlink_to((real_files / name).resolve())
    ratios = list(score_files({"m": hmp.load_model("general-2")}, tmp_path).ratios("m").values())
    assert np.mean(ratios) == pytest.approx(shipped_models()["general-2"]["score"], abs=0.002)


@pytest.mark.parametrize("name", ["generated", "generated-2"])
def test_a_clip_of_the_benchmarks_is_forecast_with_its_hips_put_back(name):
    clips = hmp.load_dataset(name).clips("test")
    walk = next(clip.motion for clip in clips if clip.action == "walking")
    future, truth = hmp.forecast(walk[:60]), walk.positions[60:85]
    assert future.skeleton == walk.skeleton and future.radius.shape == (60, 25)
    assert np.abs(future.positions[:25] - truth).mean() < np.abs(walk.positions[59] - truth).mean()
    assert "capstone-cmu" in refusal(hmp.forecast, replace(walk, positions=walk.positions + 900))


def test_a_remembered_survey_changes_no_forecast(stroll):
    before = hmp.forecast(stroll[:100]).positions
    turned = replace(stroll[:100], positions=stroll.positions[:100, :, [2, 0, 1]])
    assert np.allclose(hmp.forecast(turned).positions, before[..., [2, 0, 1]], atol=0.01)
    assert np.array_equal(hmp.forecast(stroll[:100]).positions, before)


def test_view_does_not_import_torch(take):
    program = "import sys, hmp_nb.cli as c; c.main(sys.argv[1:]); sys.exit('torch' in sys.modules)"
    subprocess.run([sys.executable, "-c", program, "view", take, "--out", "v.html"], check=True)
    assert Path("v.html").exists()


@pytest.fixture
def take(stroll, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return hmp.write_motion(stroll, "<b>take.npz")


@pytest.mark.parametrize("ending", ["npz", "csv", "trc"])
def test_predict_writes_what_forecast_gives(cli, stroll, take, ending):
    status, out, err = cli("predict", take, "--at", 2, "--out", f"f.{ending}")
    assert (status, err) == (0, "") and "Up: y" in out and "left_shoulder=LeftArm" in out
    written = hmp.read_motion(f"f.{ending}")
    assert (written.skeleton.names, written.fps, written.unit) == (stroll.skeleton.names, 60, "cm")
    assert np.allclose(written.positions, hmp.forecast(stroll[:121]).positions, atol=1e-4)


def test_view_and_predict_write_pictures(cli, take):
    assert cli("predict", take, "--at", 3.5, "--out", "f.html")[0] == 0
    assert "<b>take" not in (page := Path("f.html").read_text()) and "b>take.npz" in page
    assert cli("view", take, "--start", 1, "--end", 3, "--out", "v.gif")[0] == 0
    with Image.open("v.gif") as picture:
        assert picture.n_frames * picture.info["duration"] == pytest.approx(2000, rel=0.05)


def test_eval_scores_each_file_and_says_what_it_skipped(cli, stroll, take):
    hmp.write_motion(stroll[:20], "short.csv")
    Path("notes.txt").write_text("nothing")
    content = json.loads(cli("eval", "general", "--data", ".", "--json")[1])
    assert list(content["actions"]) == [take.name] and len(content["frames"]) == 6
    out = cli("eval", "general", "--data", ".")[1]
    assert f"{content['ratios'][take.name]:.2f}" in out and "constant-velocity" in out
    assert "Skipped notes.txt" in out and "Skipped short.csv" in out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("predict absent.bvh --out f.html", "does not exist"),
        ("predict <b>take.npz --out f.avi", ".html, .gif, .mp4, .npz, .csv, .trc"),
        ("predict <b>take.npz --out ./<b>take.npz", "the recording itself"),
        ("predict <b>take.npz --at 9 --out f.html", "0 to 4.00 s"),
        ("predict <b>take.npz --at nan --out f.html", "0 to 4.00 s"),
        ("predict <b>take.npz --at 0.1 --out f.html", "needs 18"),
        ("predict <b>take.npz --up w --out f.html", "Unknown up axis"),
        ("predict <b>take.npz --fps 0 --out f.html", "frame rate"),
        ("predict <b>take.npz --layout coco-17 --out f.html", "17 joints"),
        ("predict <b>take.npz --joint head --out f.html", "ROLE=NAME"),
        ("predict <b>take.npz --model trajgcn-cmu --out f.html", "other joints"),
        ("view <b>take.npz --start 2 --end 1 --out f.html", "before --start"),
        ("view <b>take.npz --fps 1 --out f.gif", "60 s that fit in a GIF"),
        ("eval general --data generated", "folder of motion files"),
    ],
)
def test_a_mistake_is_one_sentence_and_writes_nothing(cli, take, command, cause):
    status, _, err = cli(*command.split())
    assert status in (1, 2) and cause in one_sentence(err)
    assert list(Path().iterdir()) == [take]
