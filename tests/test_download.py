"""The downloader, against a server on this machine."""

import io
import socket
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from conftest import one_sentence, refusal

import hmp_nb as hmp
from hmp_nb.data import download
from hmp_nb.data.cmu import cmu_files
from hmp_nb.teaching import lessons

FILES = {f"train/walking/walking_{n}.txt": f"{n},".encode() * 5000 for n in (1, 2, 3)}
FIRST, SECOND, THIRD = FILES


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        body, fault = self.server.files[name], self.server.faults.get(name)
        self.server.clients.add(self.client_address)
        self.close_connection = fault == "cut"
        self.send_response({"absent": 404, "busy": 429}.get(fault, 200))
        if fault == "busy":
            self.send_header("Retry-After", "2")
            del self.server.faults[name]
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:100], "changed": body[::-1]}.get(fault, body))

    def do_HEAD(self):
        self.send_response(200)
        self.end_headers()

    def log_message(self, *args):
        pass


def git_id(content):
    done = subprocess.run(["git", "hash-object", "--stdin"], input=content, capture_output=True)
    return done.stdout.decode().strip()


@pytest.fixture
def server(monkeypatch, cli, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "cmu_files", lambda: {n: git_id(c) for n, c in FILES.items()})
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.url, server.files, server.asked, server.faults = url, dict(FILES), [], {}
        server.clients = set()
        server.fetch = lambda: cli("data", "download", "cmu", "--root", tmp_path, "--url", url)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def on_disk(root):
    folder = root / "cmu_mocap"
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@pytest.mark.parametrize(
    ("fault", "cause"), [("cut", "connection"), ("changed", "checksum"), ("absent", "404")]
)
def test_a_break_leaves_only_whole_files_and_the_next_run_resumes(server, tmp_path, fault, cause):
    server.faults[SECOND] = fault
    status, _, err = server.fetch()
    assert status == 1 and cause in one_sentence(err.split("hmp: ")[1])
    assert on_disk(tmp_path) == {FIRST: FILES[FIRST]}

    server.faults.clear()
    server.asked.clear()
    status, out, _ = server.fetch()
    assert status == 0 and "2 files" in out
    assert server.asked == [SECOND, THIRD] and on_disk(tmp_path) == FILES


def test_a_changed_file_is_fetched_again_and_the_old_one_kept(server, tmp_path):
    server.fetch()
    (tmp_path / "cmu_mocap" / THIRD).write_bytes(b"my edit")
    assert server.fetch()[0] == 0
    assert on_disk(tmp_path) == {**FILES, f"{THIRD}.old": b"my edit"}


def test_cmu_full_is_checked_resumed_and_read(server, cli, tmp_path, monkeypatch):
    trials = [dict(trial) for trial in download.cmu_full_trials()[:2]]
    for trial in trials:
        np.save(content := io.BytesIO(), np.ones((int(trial["frames"]), 20, 3)))
        server.files[trial["file"]] = content.getvalue()
        trial["git_blob"] = git_id(content.getvalue())
    monkeypatch.setattr(download, "cmu_full_trials", lambda: trials)
    first, second = (trial["file"] for trial in trials)
    command = ["data", "download", "cmu-full", "--root", tmp_path, "--url", server.url]
    server.faults[second] = "changed"
    assert cli(*command)[0] == 1
    server.faults.clear()
    assert cli(*command)[0] == 0 and server.asked.count(first) == 1
    data = hmp.load_dataset("cmu-full", tmp_path)
    assert data.names("train") == {first, second}
    assert data.notes == ("Missing 1,429 of the data set's 1,431 files.",)


def test_hmp_offline_forbids_another_host(monkeypatch, tmp_path):
    monkeypatch.setattr("requests.Session.send", lambda *_, **__: pytest.fail("went online"))
    assert "HMP_OFFLINE" in refusal(
        download.download_files, "https://a.invalid", {"a": "0"}, tmp_path
    )


def test_one_connection_serves_all_files_and_a_busy_server_gets_its_pause(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(download.time, "sleep", pauses.append)
    server.faults[SECOND] = "busy"
    assert server.fetch()[0] == 0 and server.asked == [FIRST, SECOND, SECOND, THIRD]
    assert sum(pauses) == 2 and len(server.clients) == 1


@pytest.fixture
def lesson(server, monkeypatch, tmp_path):
    """A reader with no data, whose downloads go to the test's server."""
    monkeypatch.delenv("HMP_OFFLINE")
    monkeypatch.delenv("HMP_PROFILE", raising=False)
    monkeypatch.setenv("HMP_DATA", str(tmp_path))
    monkeypatch.setattr(download, "_CMU_URL", server.url)
    monkeypatch.setattr(download, "benchmark_files", lambda: list(FILES))
    monkeypatch.setattr(lessons, "use_course_style", lambda: None)
    return lessons.start_lesson


def test_a_lesson_downloads_only_when_it_may(lesson, server, tmp_path, monkeypatch):
    lesson("quick")
    lesson("smoke", download=True)
    with monkeypatch.context() as offline:
        offline.setenv("HMP_OFFLINE", "1")
        lesson("quick", download=True)
    assert not server.asked
    lesson("quick", download=True)
    assert on_disk(tmp_path) == FILES


def test_a_lesson_gives_up_on_a_silent_server_and_says_what_it_uses(lesson, monkeypatch, capsys):
    monkeypatch.setattr(download, "_PATIENCE_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setattr(download, "_CMU_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        data, _ = lesson("quick", download=True)
    said = capsys.readouterr().out
    assert data.name == "generated-2"
    assert "did not answer" in said and "describes the real recordings" in said


def test_the_shipped_checksums_match_the_real_files(cmu_folder):
    present = {name: id for name, id in cmu_files().items() if (cmu_folder / name).exists()}
    assert present == {
        name: download._blob_id((cmu_folder / name).read_bytes()) for name in present
    }
    assert present and len(cmu_files()) == 88
