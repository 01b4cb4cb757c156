"""Windows, augmentation and generated motion."""

import json
import subprocess
import sys

import numpy as np
import pytest
import torch
from conftest import ROOT

import hmp_nb as hmp
from hmp_nb.data.augment import Sampler
from hmp_nb.data.windows import Clip, Windows

HANDS = hmp.Skeleton(["chest", "left_hand", "right_hand"], [-1, 0, 0])


def ramps(*lengths):
    """Clips in which y is 1000 times the clip's number plus the frame's, and x is 1, 2, 3."""
    clips = []
    for n, length in enumerate(lengths):
        positions = np.zeros((length, 3, 3))
        positions[..., 0], positions[..., 1] = [1, 2, 3], 1000 * n + np.arange(length)[:, None]
        clips.append(Clip(str(n), "ramp", hmp.Motion(positions, 30, HANDS)))
    return clips


def test_memory_does_not_grow_with_the_window(generated):
    def held(horizon):
        parts = vars(Windows(generated.clips("train"), 10, horizon)).values()
        return sum(p.untyped_storage().nbytes() for p in parts if isinstance(p, torch.Tensor))

    frames = sum(clip.motion.positions.nbytes for clip in generated.clips("train"))
    assert held(100) <= held(5) < 1.1 * frames


@pytest.mark.parametrize("history", [1, 10])
def test_warped_windows_are_even_and_stay_inside_their_clip(history):
    sampler = Sampler(Windows(ramps(35, 40, 200), history, 25), 0, False, warp=0.5, seed=0)
    times = torch.cat(sampler.batch(0, 2000), dim=1)[:, :, 0, 1]
    rates = times.diff(dim=1)
    assert (rates - rates[:, :1]).abs().max() < 1e-3
    assert 1 / 1.5 - 1e-3 < rates.min() < 0.7 and 1.45 < rates.max() < 1.5 + 1e-3


@pytest.mark.parametrize(("balance", "share"), [(1, 4 / 104), (0.5, 2 / 12), (0, 1 / 2)])
def test_clips_are_drawn_by_a_power_of_their_windows(balance, share):
    history, _ = Sampler(Windows(ramps(38, 134), 10, 25), balance, False, 0, 0).batch(0, 20000)
    assert (history[:, 0, 0, 1] < 1000).float().mean() == pytest.approx(share, abs=0.01)


def test_half_the_windows_are_mirrored_whole_and_the_data_is_untouched():
    windows = Windows(ramps(50), 10, 25)
    before = windows.frames.clone()
    x = torch.cat(Sampler(windows, 1, True, 0, 0).batch(0, 2000), dim=1)[..., 0]
    flipped = (x == torch.tensor([-1, -3, -2])).all(2).all(1)
    assert (flipped | (x == torch.tensor([1, 2, 3])).all(2).all(1)).all()
    assert flipped.float().mean() == pytest.approx(0.5, abs=0.04)
    assert torch.equal(windows.frames, before)


def test_generated_motion_is_seeded_varied_and_keeps_its_bones(generated):
    again = hmp.load_dataset("generated").clips("test")
    first, second = (clip.motion.positions for clip in generated.clips("test")[:2])
    np.testing.assert_array_equal(first, again[0].motion.positions)
    assert np.abs(first - second).mean() > 10
    knee, ankle = generated.skeleton.index("LeftLeg"), generated.skeleton.index("LeftFoot")
    assert np.linalg.norm(first[:, knee] - first[:, ankle], axis=-1).std() < 0.01


@pytest.mark.parametrize("action", ["walking", "running"])
def test_generated_gaits_are_like_the_real_ones_but_no_copy(cmu, generated, action):
    assert (generated.skeleton, generated.fps, generated.unit) == (cmu.skeleton, cmu.fps, cmu.unit)
    real, made = (
        [torch.tensor(c.motion.positions[1:]) for c in data.clips("train") if c.action == action]
        for data in (cmu, generated)
    )
    speeds = [torch.cat([c.diff(dim=0) for c in cs]).norm(dim=-1).mean() for cs in (real, made)]
    assert 0.7 < speeds[1] / speeds[0] < 1.3
    apart = torch.cdist(torch.cat(made).flatten(1), torch.cat(real).flatten(1)).min(1).values / 5
    assert apart.min() > 10 and apart.mean() < 70


def test_the_shipped_cycles_are_what_the_tool_fits(cmu_folder, tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/fit_cycles.py", tmp_path / "c.json"], check=True)
    fresh = json.loads((tmp_path / "c.json").read_text())["actions"]
    for action, cycle in json.loads((ROOT / "hmp_nb/data/cycles.json").read_text())[
        "actions"
    ].items():
        for key, values in cycle.items():
            np.testing.assert_allclose(fresh[action][key], values, atol=0.002)
