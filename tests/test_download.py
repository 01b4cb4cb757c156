"""The downloader, against a server on this machine."""

import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from conftest import one_sentence

from hmp_nb.data import download
from hmp_nb.data.cmu import cmu_files

FILES = {f"train/walking/walking_{n}.txt": f"{n},".encode() * 5000 for n in (1, 2, 3)}
FIRST, SECOND, THIRD = FILES


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        body, fault = FILES[name], self.server.faults.get(name)
        self.send_response(404 if fault == "absent" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"cut": body[:100], "changed": body[::-1]}.get(fault, body))

    def log_message(self, *args):
        pass


def git_id(content):
    done = subprocess.run(["git", "hash-object", "--stdin"], input=content, capture_output=True)
    return done.stdout.decode().strip()


@pytest.fixture
def server(monkeypatch, cli, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "cmu_files", lambda: {n: git_id(c) for n, c in FILES.items()})
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.asked, server.faults = [], {}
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


def test_the_shipped_checksums_match_the_real_files(cmu_folder):
    present = {name: id for name, id in cmu_files().items() if (cmu_folder / name).exists()}
    assert present == {
        name: download._blob_id((cmu_folder / name).read_bytes()) for name in present
    }
    assert present and len(cmu_files()) == 88
