"""Two real processes on the CPU, joined by gloo on loopback."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import torch
from conftest import refusal
from safetensors.torch import load_file

import hmp_nb as hmp
from hmp_nb.learn.runs import read_log

pytestmark = pytest.mark.slow
BIN = Path(sys.executable).parent
ENV = os.environ | {"OMP_NUM_THREADS": "1", "CUDA_VISIBLE_DEVICES": ""}
ENV["GLOO_SOCKET_IFNAME"] = next(name for _, name in socket.if_nameindex() if name[:2] == "lo")
TRAIN = "-m hmp_nb train trajgcn --data generated --set width=8 --set blocks=1 --set lr=0.02"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def torchrun(*words, cwd):
    place = ["--master-addr", "127.0.0.1", "--master-port", free_port()]
    command = [BIN / "torchrun", "--nproc-per-node", "2", *place, *words]
    done = subprocess.run(command, cwd=cwd, env=ENV, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done


def test_torchrun_trains_and_only_one_process_prints(generated, tmp_path):
    done = torchrun(*TRAIN.split(), "--steps", "150", "--out", "run", cwd=tmp_path)
    assert done.stdout.count("is in run") == 1 and done.stderr.count(" 0/150 ") == 1
    assert json.loads((tmp_path / "run/config.json").read_text())["processes"] == 2
    assert [row["step"] for row in read_log(tmp_path / "run")][-2:] == [149, 150]
    still = hmp.evaluate(hmp.create_model("zero-velocity", generated.skeleton), generated)
    assert hmp.evaluate(hmp.load_model(tmp_path / "run"), generated).score < 0.7 * still.score


def test_accelerate_launch_joins_two_hosts_that_share_no_folder(tmp_path):
    launch = [BIN / "accelerate", "launch", "--multi_gpu", "--num_machines", "2"]
    launch += ["--num_processes", "2", "--main_process_ip", "127.0.0.1", "--same_network"]
    launch += ["--main_process_port", free_port()]
    hosts = []
    for rank in "01":
        (tmp_path / rank).mkdir()
        command = [*launch, "--machine_rank", rank, *TRAIN.split(), "--steps", "2", "--out", "run"]
        hosts.append(
            subprocess.Popen(command, cwd=tmp_path / rank, env=ENV, stdout=subprocess.PIPE)
        )
    said = [host.communicate(timeout=600)[0] for host in hosts]
    assert [host.returncode for host in hosts] == [0, 0]
    assert [b"is in run" in text for text in said] == [True, False]
    assert json.loads((tmp_path / "0/run/config.json").read_text())["processes"] == 2
    assert not list((tmp_path / "1").iterdir())


def test_the_processes_share_a_batch_agree_and_resume(generated, tmp_path):
    from two_processes import Ramp, fit

    torchrun(Path(__file__).with_name("two_processes.py"), cwd=tmp_path)
    seen = [json.loads((tmp_path / f"seen{rank}.json").read_text()) for rank in (0, 1)]
    assert [report["shares"] for report in seen] == [[4] * 6, [3] * 6]
    assert all("holds a run" in report["refusal"] for report in seen)

    def weights(name):
        first, second = (load_file(tmp_path / f"{name}{rank}.safetensors") for rank in (0, 1))
        torch.testing.assert_close(first, second, rtol=0, atol=0)
        return first

    torch.testing.assert_close(weights("whole"), weights("resumed"), rtol=0, atol=0)
    # Weights that blow up are put back as they are in a lone process.
    lone = hmp.create_model("trajgcn", generated.skeleton, width=8, blocks=1)
    assert refusal(fit, lone, generated, lr=1e12) == seen[0]["blown"] == seen[1]["blown"]
    blown = load_file(tmp_path / "blown0.safetensors")
    for name, kept in lone.named_parameters():
        assert blown[name].abs().max() <= 2 * kept.abs().max()
    lone.load_state_dict(blown)
    assert lone.train()(generated.windows("test")[:4][0]).isfinite().all()
    # With no batch normalisation and no dropout, two shares must add up to the whole batch.
    alone = Ramp.create(generated.skeleton)
    log = fit(alone, generated, clip=0).log
    torch.testing.assert_close(weights("ramp"), alone.state_dict(), rtol=1e-4, atol=1e-6)
    assert seen[1]["losses"] == pytest.approx([row["loss"] for row in log])
