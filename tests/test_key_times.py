"""The key times of Snippet-to-Motion."""

import numpy as np
import torch

import hmp_nb as hmp
from hmp_nb.layers.snippets import SampleTimes, key_times

PAIR = hmp.Skeleton(["hip", "knee"], [-1, 0])


def test_rounds_split_every_snippet_where_the_greedy_rule_splits_only_the_worst():
    path = np.interp(range(25), [0, 3, 6, 12, 18, 24], [0, 60, 20, 200, 101, 0])
    motion = torch.tensor(path).float()[None, :, None, None].expand(-1, -1, 2, 3)
    assert key_times(motion, 4).tolist() == [[0, 3, 6, 12, 24]]
    assert key_times(motion, 4, in_rounds=True).tolist() == [[0, 6, 12, 18, 24]]
    assert key_times(motion, 24, in_rounds=True).tolist() == [list(range(25))]


def test_the_times_stay_in_order_and_inside_the_horizon_whatever_the_weights():
    torch.manual_seed(0)
    times = SampleTimes(10, 25, 4)
    torch.nn.init.normal_(times.map.weight, std=100)
    found = times(torch.randn(200, 10, 2, 3))
    assert (found[:, 0] == 0).all() and (found[:, -1] == 24).all() and found.diff().min() > 0.99


def test_the_models_own_loss_teaches_the_map():
    # A body that turns at frame n of its history turns again at frame 2n + 3 of its future.
    turns = np.arange(2, 8)
    paths = [np.interp(range(35), [0, n, 9, 2 * n + 13, 34], [0, 50, 0, -90, 0]) for n in turns]
    windows = torch.tensor(np.array(paths)).float()[..., None, None].expand(-1, -1, 2, 3)
    history, future, wanted = windows[:, :10], windows[:, 10:], torch.tensor(2 * turns + 3)

    model = hmp.create_model("s2m", PAIR, times="per-sample", snippets=2, stages=1, width=4)
    optimizer = torch.optim.Adam(model.times.parameters(), lr=0.03)
    assert (model.times(history)[:, 1] - wanted).abs().mean() > 2.9
    for _ in range(60):
        optimizer.zero_grad()
        sum(model.losses(history, future).values()).backward()
        optimizer.step()
    assert (model.times(history)[:, 1] - wanted).abs().mean() < 0.5
