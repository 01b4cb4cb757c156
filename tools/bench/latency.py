"""One forecast from a small model: eager PyTorch against ONNX Runtime."""

from pathlib import Path
from tempfile import TemporaryDirectory

import onnxruntime
import torch
from workers import in_turns, seconds

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.data.catalog import default_dataset
from hmp_nb.data.dataset import Dataset
from hmp_nb.learn.export import export_onnx


def row(name: str, data: Dataset) -> list[object]:
    model = hmp.create_model(name, data.skeleton)
    hmp.fit(model, data.only("train", data.clips("train")), steps=50, progress=False)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    with TemporaryDirectory() as folder:
        session = onnxruntime.InferenceSession(export_onnx(model, Path(folder, "x.onnx")), options)
    histories = data.windows("validation")[::20][0]
    one, feed = histories[:1], {"history": histories[:1].numpy()}
    with torch.inference_mode():
        (answers,) = session.run(None, {"history": histories.numpy()})
        gap = (torch.from_numpy(answers) - model(histories)).norm(dim=-1).max()
        timers = {
            "torch": lambda: 1000 * seconds(lambda: model(one), 20),
            "onnx": lambda: 1000 * seconds(lambda: session.run(None, feed), 20),
        }
        eager, exported = in_turns(timers, 25).values()
    return [name, eager, exported, eager / exported, f"{gap * data.protocol.mm_per_unit:.4f}"]


def measure(names: list[str]) -> dict[str, Table]:
    data, threads = default_dataset(), torch.get_num_threads()
    torch.set_num_threads(1)
    rows = [row(name, data) for name in names]
    torch.set_num_threads(threads)
    head = ["model", "PyTorch, ms", "ONNX Runtime, ms", "speed-up", "largest gap, mm"]
    note = (
        f"Small sizes after 50 steps on {data.name}, one thread each, and medians taken in turns. "
        "The gap is the largest distance between the two answers, over every joint and frame of "
        "every twentieth validation window."
    )
    return {"latency": Table("One forecast", [head, *rows], [note])}
