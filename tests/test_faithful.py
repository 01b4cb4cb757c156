"""The options that follow the authors' code do what that code does."""

import numpy as np
import pytest
import torch
from scipy.fft import dct, idct

import hmp_nb as hmp
from hmp_nb.learn.forecaster import count_parameters


def test_a_truncating_trajgcn_starts_from_the_truncated_window(generated):
    history = generated.windows("test")[:3][0]
    padded = np.pad(history, [(0, 0), (0, 25), (0, 0), (0, 0)], mode="edge")
    expected = idct(dct(padded, axis=1, norm="ortho")[:, :12], n=35, axis=1, norm="ortho")[:, 10:]
    forecast = hmp.create_model("trajgcn", generated.skeleton, truncate=12).eval()(history)
    assert np.allclose(forecast.detach(), expected, atol=0.01)
    assert np.abs(expected - padded[:, 10:]).max() > 1


def test_spgsn_mixes_joints_more_with_a_graph_at_the_end_of_each_block(generated):
    def share_of_other_joints(block):
        x = torch.randn(8, 25, 64, generator=torch.Generator().manual_seed(0), requires_grad=True)
        (block(x) - x)[:, 0].sum().backward()
        by_joint = x.grad.square().sum(dim=(0, 2))
        return 1 - by_joint[0] / by_joint.sum()

    trained = hmp.load_model("spgsn-cmu").blocks[0]
    dense = hmp.create_model("spgsn", generated.skeleton, mixing="dense").eval().blocks[0]
    dense.load_state_dict(trained.state_dict(), strict=False)  # all but the closing graph
    assert share_of_other_joints(trained) > share_of_other_joints(dense) + 0.2


@pytest.mark.parametrize(("name", "authors"), [("trajgcn", 2.70e6), ("msrgcn", 6.37e6)])
def test_a_paper_size_has_the_authors_number_of_weights(generated, name, authors):
    with torch.no_grad():
        model = hmp.create_model(name, generated.skeleton, "paper")
    assert count_parameters(model) == pytest.approx(authors, rel=0.05)
