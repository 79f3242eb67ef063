"""Downloads, from a loopback server. The only manifest that these tests can see points to it."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import genesparse as gs
from genesparse.datasets import _manifest

FILES = {"toy.x.txt": b"1 2 3\n4 5 6\n", "toy.y.txt": b"0\n1\n1\n"}
FACTS = """
samples = 3
features = 2
classes = 2
description = "A toy"
values = "log"
credit = "These tests"
labels = "made up"
licence = "none"
[reader]
format = "text"
"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        body, fault = FILES[self.path[1:]], self.server.fault
        self.send_response(404 if fault == "absent" else 200)
        if fault != "cut short, unannounced":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(
            body[:-3] if "cut" in fault else body[::-1] if fault == "corrupt" else body
        )

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.fault, server.cache = [], "", tmp_path / "new" / "cache"
    entries = [
        f'[[files]]\nname = "{name}"\nurl = "http://127.0.0.1:{server.server_port}/{name}"\n'
        f'sha256 = "{hashlib.sha256(body).hexdigest()}"\n'
        for name, body in FILES.items()
    ]
    (tmp_path / "toy.toml").write_text(FACTS + "".join(entries))
    monkeypatch.setattr(_manifest, "folder", lambda: tmp_path)
    assert _manifest.names() == ["toy"]
    monkeypatch.delenv("GENESPARSE_OFFLINE")
    monkeypatch.delenv("GENESPARSE_DATA", raising=False)
    monkeypatch.setenv("GENESPARSE_CACHE", str(server.cache))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.shutdown()
    thread.join()
    server.server_close()


@pytest.fixture
def own_folder(server, tmp_path, monkeypatch):
    (folder := tmp_path / "own").mkdir()
    monkeypatch.setenv("GENESPARSE_DATA", str(folder))
    return folder


def test_downloads_once_and_then_uses_the_cache(server):
    assert not gs.datasets.available().loc["toy", "local"]
    for _ in range(2):
        adata = gs.datasets.load("toy")
        np.testing.assert_array_equal(adata.X, [[1, 4], [2, 5], [3, 6]])
        assert adata.obs["label"].tolist() == ["0", "1", "1"]
    assert server.asked == ["/toy.x.txt", "/toy.y.txt"]
    assert gs.datasets.available().loc["toy", "local"]


def test_the_users_folder_comes_first_and_is_never_written(server, own_folder):
    (own_folder / "toy.x.txt").write_bytes(FILES["toy.x.txt"])
    gs.datasets.load("toy")
    assert server.asked == ["/toy.y.txt"]
    assert [path.name for path in own_folder.iterdir()] == ["toy.x.txt"]


def test_a_wrong_file_in_the_users_folder_is_refused_and_kept(server, own_folder):
    (own_folder / "toy.x.txt").write_text("mine")
    with pytest.raises(ValueError, match=r"toy\.x\.txt has the wrong checksum"):
        gs.datasets.load("toy")
    assert (own_folder / "toy.x.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("corrupt", "wrong checksum"),
        ("cut short", "download failed"),
        ("cut short, unannounced", "wrong checksum"),
        ("absent", "404"),
    ],
)
def test_a_bad_download_leaves_nothing_and_the_next_works(fault, message, server):
    server.fault = fault
    with pytest.raises(FileNotFoundError, match=message):
        gs.datasets.load("toy")
    assert not list(server.cache.iterdir())
    server.fault = ""
    assert gs.datasets.load("toy").shape == (3, 2)


def test_a_damaged_cache_is_reported_offline_and_mended_online(server):
    gs.datasets.load("toy")
    (server.cache / "toy.y.txt").write_text("1\n1\n0\n")
    with pytest.raises(FileNotFoundError, match="cache has the wrong checksum"):
        gs.datasets.load("toy", download=False)
    assert gs.datasets.load("toy").obs["label"].tolist() == ["0", "1", "1"]


@pytest.mark.parametrize("why", ["no connection", "turned off"])
def test_offline_it_says_which_file_to_put_where(why, server, monkeypatch):
    if why == "turned off":
        monkeypatch.setenv("GENESPARSE_OFFLINE", "1")
    else:
        server.shutdown()
        server.server_close()
    with pytest.raises(FileNotFoundError, match="GENESPARSE_DATA") as refusal:
        gs.datasets.load("toy")
    assert not server.asked
    server.cache.mkdir(parents=True, exist_ok=True)
    for name, body in FILES.items():
        assert f"/{name}\n  as {server.cache / name}\n" in str(refusal.value)
        (server.cache / name).write_bytes(body)
    assert gs.datasets.load("toy").shape == (3, 2)
