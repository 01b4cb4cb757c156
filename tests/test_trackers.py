"""The log reaches TensorBoard, and any tracker of accelerate's kind."""

import pytest
from accelerate.tracking import GeneralTracker
from conftest import refusal

import hmp_nb as hmp
from hmp_nb.learn.runs import read_log


class Listener(GeneralTracker):
    name, requires_logging_directory, tracker = "listener", False, None

    def __init__(self):
        super().__init__()
        self.rows, self.finished = {}, False

    def store_init_configuration(self, values):
        self.config = values

    def log(self, values, step=None):
        self.rows[step] = values

    def finish(self):
        self.finished = True


@pytest.fixture
def model(generated):
    return hmp.create_model("trajgcn", generated.skeleton, width=4, blocks=1)


def test_a_tracker_gets_every_row_with_what_the_callback_added(model, generated):
    listener, add = Listener(), lambda row: row.update(mine=7)
    run = hmp.fit(model, generated, steps=3, callback=add, log_with=listener, progress=False)
    assert [row["loss"] for row in listener.rows.values()] == [row["loss"] for row in run.log]
    assert listener.rows[3]["mine"] == 7 and "terms/position" in listener.rows[3]
    assert listener.config["config/width"] == 4 and listener.finished


@pytest.mark.slow
def test_tensorboard_reads_the_losses_back(cli, tmp_path):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    flags = ["--data=generated", "--steps=3", "--set=width=4", "--log-with=tensorboard"]
    assert cli("train", "trajgcn", "--out", tmp_path / "run", *flags)[0] == 0
    events = EventAccumulator(str(tmp_path / "run/logs/hmp_nb")).Reload().Scalars("loss")
    losses = {row["step"]: row["loss"] for row in read_log(tmp_path / "run")}
    assert {event.step: event.value for event in events} == pytest.approx(losses)


@pytest.mark.parametrize(
    ("tracker", "cause"),
    [("tensorbored", "Unknown tracker"), ("tensorboard", "`out`"), ("dvclive", "not installed")],
)
def test_a_tracker_that_cannot_work_is_refused(tracker, cause, model, generated):
    assert cause in refusal(hmp.fit, model, generated, steps=1, log_with=tracker)
