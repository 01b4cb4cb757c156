"""`check_model` passes a sound model, and names each planted fault."""

import pytest
import torch
from conftest import refusal
from torch import nn

import hmp_nb as hmp
from hmp_nb.learn.forecaster import ARCHITECTURES, Forecaster
from hmp_nb.learn.metrics import mpjpe


class Sound(Forecaster):
    def __init__(self, skeleton, history, horizon, config):
        super().__init__(skeleton, history, horizon, config)
        self.mix = nn.Linear(history, horizon)

    def moves(self, history):
        return self.mix((history - history[:, -1:]).transpose(1, 3)).transpose(1, 3)

    def predict(self, history):
        return history[:, -1:] + self.moves(history)


class FixedBody(Sound):
    def predict(self, history):
        return super().predict(history).reshape(-1, self.horizon, 25, 3)


class InPlace(Sound):
    def predict(self, history):
        history += 1
        return super().predict(history)


class BatchMean(Sound):
    def predict(self, history):
        return history[:, -1:] + self.moves(history - history.mean(dim=0))


class DropoutOn(Sound):
    def predict(self, history):
        return history[:, -1:] + nn.functional.dropout(self.moves(history))


class Unused(Sound):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.spare = nn.Linear(2, 2)


class Peeks(Sound):
    def losses(self, history, future):
        shifted = self.window(history, future)[:, 1 : self.history + 1]
        return {"position": mpjpe(history[:, -1:] + self.moves(shifted), future)}


class Remembers(Sound):
    last = 0

    def losses(self, history, future):
        terms, self.last = super().losses(history, future), future[0] - history[0, -1]
        return terms

    def predict(self, history):
        return super().predict(history) + self.last


class Forgets(Sound):
    gain = 1.0

    def calibrate(self, windows):
        self.gain = 2.0

    def predict(self, history):
        return history[:, -1:] + self.gain * self.moves(history)


class OnTheCpu(Sound):
    def predict(self, history):
        return super().predict(history) + torch.zeros(3)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    for cls in [Sound, *Sound.__subclasses__()]:
        monkeypatch.setitem(ARCHITECTURES, cls.name, cls)


def test_a_sound_model_passes_and_leaves_the_random_state_alone():
    before = torch.get_rng_state()
    assert {result for _, result in hmp.check_model(Sound).rows[1:]} == {"passed"}
    assert torch.equal(torch.get_rng_state(), before)


@pytest.mark.parametrize(
    ("cls", "check", "words"),
    [
        (FixedBody, "shapes", "22 joints"),
        (InPlace, "shapes", "changes the history"),
        (BatchMean, "independence", "others in its batch"),
        (DropoutOn, "independence", "dropout"),
        (Unused, "training", "spare.weight"),
        (Peeks, "no leak", "layer mix"),
        (Remembers, "no leak", "saw earlier"),
        (Forgets, "saving", "buffer"),
        (OnTheCpu, "devices", "torch.zeros(3)"),
    ],
)
def test_each_fault_is_named(cls, check, words):
    with pytest.raises(hmp.InputError, match=f"fails the check of {check}") as caught:
        hmp.check_model(cls)
    assert words in str(caught.value)


def test_teacher_forcing_can_be_allowed():
    assert hmp.check_model(Peeks, teacher_forcing=True).rows[4] == ("no leak", "passed")


def test_a_refused_length_is_noted_and_a_wrong_option_is_an_error(cli):
    status, out, _ = cli("check", "trajgcn", "--set", "coefficients=30", "--set", "width=4")
    assert status == 0 and "Refused 25 joints, 12 frames in and 12 out" in out
    assert "'widht'" in refusal(hmp.check_model, "trajgcn", widht=4)
