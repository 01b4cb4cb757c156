"""The other families equal literal forms of their equations, and have their authors' sizes."""

import numpy as np
import pytest
import torch
from conftest import SEVENTEEN, refusal, stirred, workable
from scipy.fft import dct, idct
from torch import nn

import hmp_nb as hmp
from hmp_nb.layers.attention import TransformerLayer, time_code
from hmp_nb.learn.forecaster import count_parameters

FAMILIES = ["gru", "simlpe", "attention", "transformer", "pgbig"]


def chain(joints):
    return hmp.Skeleton([f"joint {n}" for n in range(joints)], list(range(-1, joints - 1)))


def ready(name, history, horizon, **options):
    """A model on two joints with no zero weight, one window, and both without gradients."""
    model = stirred(hmp.create_model(name, chain(2), "small", history, horizon, **options), 0.2)
    model.scale.mean.normal_(std=50)
    window = 40 * torch.randn(1, history + horizon, 2, 3)
    return model.eval().requires_grad_(False), window[:, :history], window[:, history:]


def close(ours, literal):
    ours, literal = np.asarray(ours), np.asarray(literal)
    np.testing.assert_allclose(ours.reshape(literal.shape), literal, rtol=1e-3, atol=0.02)


def distance(a, b):
    return np.linalg.norm((np.asarray(a) - np.asarray(b)).reshape(-1, 3), axis=1).mean()


def waves(x, inverse=False):
    """SciPy's DCT along the first axis."""
    return torch.tensor((idct if inverse else dct)(x.numpy(), axis=0, norm="ortho"))


@pytest.mark.parametrize("increments", [False, True])
def test_the_gru_is_torchs_layer_run_again_on_its_own_forecasts(increments):
    model, history, _ = ready("gru", 4, 5, width=7, increments=increments)
    layer = nn.GRU(model.cell.input_size, 7).requires_grad_(False)
    layer.load_state_dict({f"{key}_l0": value for key, value in model.cell.state_dict().items()})
    poses, scale = history[0].flatten(1), model.scale
    for _ in range(5):
        inputs = (poses - scale.mean.flatten()) / scale.pose
        if increments:
            inputs = torch.cat([inputs, poses.diff(dim=0, prepend=poses[:1]) / scale.step], dim=1)
        poses = torch.cat([poses, poses[-1:] + scale.step * model.head(layer(inputs)[0][-1:])])
    close(model(history), poses[4:])


@pytest.mark.parametrize(("frames", "used"), [(None, 4), (3, 3), (10, 4)])
def test_simlpe_is_its_equations_on_a_sliding_window(frames, used):
    model, history, future = ready("simlpe", 4, 9, width=None, blocks=2, frames=frames)
    poses = history[0].flatten(1)
    while len(poses) < 13:
        z = model.start(waves(model.scale(poses[-4:].view(1, 4, 2, 3))[0].flatten(1)))
        for block in model.blocks:
            mixed = torch.stack([block.weight @ column + block.bias[:, 0] for column in z.T], 1)
            centred = mixed - mixed.mean(dim=1, keepdim=True)
            spread = (centred.square().mean(dim=1, keepdim=True) + 1e-5).sqrt()
            z = z + centred / spread * block.norm.weight + block.norm.bias
        offsets = model.scale.reach * waves(model.end(z), inverse=True)
        poses = torch.cat([poses, poses[-1] + offsets[:used]])
    forecast, truth = poses[4:13], future[0].flatten(1)
    close(model(history), forecast)
    terms = [distance(forecast, truth), distance(forecast.diff(dim=0), truth.diff(dim=0))]
    close(list(model.losses(history, future).values()), terms)


@pytest.mark.parametrize(("frames", "ahead"), [(None, 5), (2, 2)])
def test_motion_attention_is_a_loop_over_the_stretches_of_a_growing_history(frames, ahead):
    model, history, future = ready("attention", 12, 5, width=16, blocks=1, query=3, frames=frames)
    poses, scale, outputs = history[0].flatten(1), model.scale, []

    def describe(network, three):
        x = ((three - scale.mean.flatten()) / scale.pose).T
        for conv in (network[0], network[2]):
            span = conv.weight.shape[2]
            spans = [x[:, t : t + span] for t in range(x.shape[1] - span + 1)]
            x = torch.stack([(conv.weight * piece).sum(dim=(1, 2)) for piece in spans], 1).relu()
        return x[:, 0]

    while len(poses) < 17:
        stretches = [poses[i : i + 3 + ahead] for i in range(len(poses) - 3 - ahead + 1)]
        query = describe(model.attention.to_query, poses[-3:])
        scores = [query @ describe(model.attention.to_keys, s[:3]) + 1e-15 for s in stretches]
        assert max(scores) > 1.1 * min(scores)
        values = [waves((s - poses[-1]) / scale.reach) for s in stretches]
        hint = sum(s * value for s, value in zip(scores, values, strict=True)) / sum(scores)
        padded = torch.cat([poses[-3:], poses[-1:].repeat(ahead, 1)])
        features = torch.cat([waves(scale(padded.view(1, -1, 2, 3))[0].flatten(1)), hint])
        change = waves(model.layers(features.T[None])[0].T, inverse=True)
        outputs.append(padded + scale.reach * change)
        poses = torch.cat([poses, outputs[-1][3:]])
    close(model(history), poses[12:17])
    truth = torch.cat([history[0, -3:], future[0]]).flatten(1)
    loss = distance(torch.cat([outputs[0][:3], poses[12:17]]), truth)
    close(model.losses(history, future)["position"], loss)


def torchs(ours):
    """PyTorch's own transformer layer, with the weights of ours."""
    kind = nn.TransformerEncoderLayer if ours.cross is None else nn.TransformerDecoderLayer
    theirs = kind(8, 2, 12, dropout=0, batch_first=True, norm_first=True)
    layers = {"linear1": ours.dense[0], "linear2": ours.dense[2]}
    layers |= {f"norm{n}": norm for n, norm in enumerate(ours.norms, 1)}
    state = {}
    for name, heads in {"self_attn": ours.attention, "multihead_attn": ours.cross}.items():
        if heads is not None:
            layers[f"{name}.out_proj"] = heads.out
            for part in ("weight", "bias"):
                each = [getattr(dense, part) for dense in (heads.query, heads.key, heads.value)]
                state[f"{name}.in_proj_{part}"] = torch.cat(each)
    state |= {f"{n}.{k}": v for n, layer in layers.items() for k, v in layer.state_dict().items()}
    theirs.load_state_dict(state)
    return theirs.requires_grad_(False)


def test_the_transformer_is_made_of_torchs_layers():
    model, history, future = ready("transformer", 4, 5, width=8, heads=2, hidden=12, blocks=2)
    angles = [[10 * t / 500 ** (2 * i / 8) for i in range(4)] for t in range(9)]
    code = torch.tensor([[f(a) for a in row for f in (np.sin, np.cos)] for row in angles]).float()
    torch.testing.assert_close(time_code(9, 8), code, atol=1e-4, rtol=0)
    tokens = model.embed(model.scale(history).flatten(2))
    memory, x, errors = tokens + code[:4], tokens[:, -1:] + code[4:], []
    for layer in model.encoder:
        memory = (torchs(layer) if isinstance(layer, TransformerLayer) else layer)(memory)
    for layer in model.decoder:
        x = torchs(layer)(x, memory)
        forecast = history[0, -1].flatten() + model.scale.reach * model.head(model.norm(x))[0]
        errors.append(distance(forecast, future[0].flatten(1)) / 2)
    close(model(history), forecast)
    close(list(model.losses(history, future).values()), errors)


def literal_coder(coder, x):
    """An encoder or a decoder of PGBIG on one (joints, frames, channels), in eval mode."""

    def conv(c, x):
        return torch.einsum("ij,st,dc,jtc->isd", c.joints, c.time, c.channels.weight, x)

    def layer(pair, x):
        c, norm = pair
        return (
            (conv(c, x) - norm.mean) / (norm.variance + 1e-5).sqrt() * norm.gain + norm.bias
        ).tanh()

    y = layer(coder.first, x)
    for first, second in coder.blocks:
        y = y + layer(second, layer(first, y))
    return (layer if isinstance(coder.last, nn.Sequential) else conv)(coder.last, y) + coder.skip(x)


@pytest.mark.parametrize(("coefficients", "targets"), [(None, "smoothed"), (4, "truth")])
def test_pgbig_is_a_chain_of_stages_with_ever_sharper_targets(coefficients, targets):
    options = {"stages": 3, "width": 4, "coefficients": coefficients, "targets": targets}
    model, history, future = ready("pgbig", 3, 4, **options)
    guess, kept, errors = torch.cat([history[0], history[0, [-1] * 4]]), coefficients or 7, []
    for stage, rounds in zip(model.stages, [2, 1, 0], strict=True):
        x = waves(model.scale(guess[None], history[:, -1:])[0])[:kept].transpose(0, 1)
        y = literal_coder(stage.decoder, literal_coder(stage.encoder, x).repeat(1, 2, 1))
        change = torch.cat([y[:, :kept].transpose(0, 1), torch.zeros(7 - kept, 2, 3)])
        guess, target = guess + model.scale.reach * waves(change, inverse=True), future[0]
        for _ in range(rounds if targets == "smoothed" else 0):
            target = torch.stack([target[: t + 1].mean(dim=0) for t in range(4)])
        errors.append(distance(guess, torch.cat([history[0], target])) / 3)
    close(model(history), guess[3:])
    close(list(model.losses(history, future).values()), errors)


@pytest.mark.parametrize(
    ("name", "joints", "lengths", "authors", "surplus"),
    [
        ("gru", 18, (50, 10), 3_370_038, 3 * 1024),  # torch's second set of biases
        ("simlpe", 22, (50, 10), 137_580, 0),
        ("simlpe", 18, (50, 25), 133_524, 0),
        # No bias before a batch norm, and none of the 20 outputs that the authors throw away.
        ("attention", 22, (50, 10), 3_415_952, -25 * 256 - 20 * 257),
    ],
)
def test_a_paper_size_has_its_authors_weights(name, joints, lengths, authors, surplus):
    model = hmp.create_model(name, chain(joints), "paper", *lengths)
    assert count_parameters(model) == authors + surplus


def test_the_layers_of_the_paper_transformer_have_potrs_weights():
    model = hmp.create_model("transformer", chain(21), "paper", 50, 25)
    layers = [m for m in model.modules() if isinstance(m, TransformerLayer)]
    assert round(sum(map(count_parameters, layers)), -4) == 5_010_000


def test_the_paper_pgbig_has_its_authors_weights_on_cmu_and_a_norm_a_stage_fewer_on_h36m():
    cmu, h36m = (count_parameters(hmp.create_model("pgbig", chain(n), "paper")) for n in (25, 22))
    assert round(cmu, -4) == round(h36m + 4 * 2 * 22 * 70 * 16, -4) == 1_740_000


@pytest.mark.parametrize("name", FAMILIES)
def test_a_small_size_has_under_450_000_weights_and_takes_the_shortest_lengths(name):
    assert count_parameters(workable(name, chain(25))) < 450_000
    model = stirred(workable(name, SEVENTEEN, history=1, horizon=1))
    window = torch.randn(2, model.history + 1, 17, 3)
    assert sum(model.losses(window[:, :-1], window[:, -1:]).values()).isfinite()


def test_motion_attention_names_the_shortest_history_that_works():
    assert "at least 21 frames" in refusal(hmp.create_model, "attention", SEVENTEEN, "paper", 20)
    assert hmp.create_model("attention", SEVENTEEN, history=36).history == 36
    assert "at least 36 frames" in refusal(hmp.create_model, "attention", SEVENTEEN, history=35)


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_check_model_passes(name):
    table = hmp.check_model(name, width=8)
    assert {result for _, result in table.rows[1:]} == {"passed"}
    assert bool(table.notes) == (name == "attention")


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILIES)
def test_a_stopped_run_goes_on_to_the_weights_of_an_unbroken_one(name, made_up_cmu, tmp_path):
    data = hmp.load_dataset("cmu", made_up_cmu)

    def run(**options):
        model = workable(name, data.skeleton, horizon=10, width=8)
        hmp.fit(model, data, steps=6, batch_size=4, progress=False, **options)
        return model.state_dict()

    def stop(row):
        if row["step"] == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(out=tmp_path / "run", callback=stop)
    torch.testing.assert_close(run(out=tmp_path / "run", resume=True), run(), rtol=0, atol=0)
