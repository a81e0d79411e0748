"""Downloads, from a server on loopback."""

import hashlib
import io
import socket
import threading
import time
from email.utils import formatdate
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

from drought_lib.cli.main import main
from drought_lib.errors import InputError
from drought_lib.records import datasets, regions, world_files
from drought_lib.studies import monsoon

BODY = b"date,A\n" + b"1980-01,1\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        reply = self.server.replies.pop(0) if self.server.replies else "whole"
        if reply == "404":
            self.send_error(404)
            return
        if isinstance(reply, tuple):
            self.send_response(reply[0])
            for header in reply[1].items():
                self.send_header(*header)
            self.end_headers()
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"whole": BODY, "cut": BODY[:100], "other": BODY.upper()}[reply])

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def offer(tmp_path, monkeypatch):
    """Replace each catalogue by files at a loopback port."""
    monkeypatch.setenv("DROUGHT_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("DROUGHT_PROGRESS", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(regions.time, "sleep", lambda _: None)

    def offer(port, stems="ab"):
        names = pd.Index([f"{stem}.csv" for stem in stems], name="file")
        entry = {"source": "us", "terms": "free", "sha256": hashlib.sha256(BODY).hexdigest()}
        table = pd.DataFrame({**entry, "address": f"http://127.0.0.1:{port}/" + names}, names)
        monkeypatch.setattr(regions, "catalogue", lambda: table)
        monkeypatch.setattr(world_files, "catalogue", lambda: table)
        monkeypatch.setattr(monsoon, "_entry", lambda: table.iloc[0])

    return offer


@pytest.fixture
def server(offer):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.replies = [], []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        offer(server.server_port)
        yield server
        server.shutdown()


def test_fetch_gets_only_what_is_absent_or_altered(server, tmp_path):
    assert main(["data", "fetch"]) == 0
    (tmp_path / "b.csv").write_text("edited")
    assert main(["data", "fetch"]) == 0
    assert server.asked == ["/a.csv", "/b.csv", "/b.csv"]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY, BODY]


def test_fetch_tries_again_and_shows_progress(server, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("DROUGHT_PROGRESS")
    server.replies = ["cut", "404"]
    assert main(["data", "fetch"]) == 0
    assert server.asked.count("/a.csv") == 3 and (tmp_path / "a.csv").read_bytes() == BODY
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reply", "cause"), [("cut", "broke off"), ("other", "SHA-256"), ("404", "answered 404")]
)
def test_a_failed_file_leaves_nothing_and_spares_the_next(server, tmp_path, capsys, reply, cause):
    server.replies = [reply] * 3
    assert main(["data", "fetch"]) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]


@pytest.mark.parametrize("command", ["data fetch", "data fetch --world", "monsoon --fetch"])
@pytest.mark.parametrize(
    ("status", "headers", "wait"),
    [
        (429, {"Retry-After": "90"}, "2 minutes"),
        (429, {"Retry-After": "soon"}, "an hour"),
        (429, {}, "an hour"),
        (403, {"X-RateLimit-Remaining": "0"}, "an hour"),
        (503, {"Retry-After": "5"}, "a minute"),
    ],
)
def test_a_rate_limit_ends_the_requests(server, capsys, command, status, headers, wait):
    server.replies = [(status, headers)] * 9
    assert main(command.split()) == 2
    message = capsys.readouterr().err
    assert server.asked == ["/a.csv"]
    assert f"Wait {wait}, then run the same command" in message and "with network" not in message


def test_after_a_rate_limit_the_same_command_goes_on_where_it_stopped(server, offer, capsys):
    offer(server.server_port, "abc")
    server.replies = ["whole", (429, {"Retry-After": formatdate(time.time() + 600, usegmt=True)})]
    assert main(["data", "fetch", "--world"]) == 2
    assert "Wait 10 minutes" in capsys.readouterr().err
    assert main(["data", "fetch", "--world"]) == 0
    assert server.asked == ["/a.csv", "/b.csv", "/b.csv", "/c.csv"]


def test_a_server_that_has_lost_every_file_is_soon_left_alone(server, offer, capsys):
    offer(server.server_port, range(175))
    server.replies = ["404"] * 525
    assert main(["data", "fetch", "--world"]) == 2
    message = capsys.readouterr().err.splitlines()[-1]
    assert len(set(server.asked)) == 5 and "not tried" in message and len(message) < 600


def test_without_network_one_message_says_what_to_do(offer, tmp_path, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        offer(closed.getsockname()[1])
        assert main(["data", "fetch"]) == 2
    started, message = capsys.readouterr().err.splitlines()
    assert started == "Fetching a.csv"
    assert "no connection" in message and "DROUGHT_DATA_DIR" in message
    assert not list(tmp_path.iterdir())


def test_list(server, tmp_path, capsys):
    (tmp_path / "a.csv").write_bytes(BODY)
    assert main(["data", "list"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table.status.tolist() == ["present", "absent"] and table.terms[0] == "free"
    assert not server.asked


def test_a_dataset_without_its_files_says_how_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setenv("DROUGHT_DATA_DIR", str(tmp_path))
    with pytest.raises(InputError, match="drought data fetch.*DROUGHT_DATA_DIR"):
        datasets.load("texas")


def test_the_catalogue_agrees_with_the_reference_copies(regions_data):
    assert set(map(regions.status, regions.catalogue().index)) == {"present"}


def test_a_rate_limit_on_chronos_s_weights_gets_the_same_advice(server, tmp_path, monkeypatch):
    hub = pytest.importorskip("huggingface_hub", reason="needs the extra `modern`: make modern")
    from drought_lib.models.pretrained import REVISIONS, fetch_weights

    place = {"endpoint": f"http://127.0.0.1:{server.server_port}", "cache_dir": tmp_path}
    monkeypatch.setattr(hub, "hf_hub_download", partial(hub.hf_hub_download, token=False, **place))
    monkeypatch.setattr(hub, "try_to_load_from_cache", lambda *_, **__: None)
    server.replies = [(429, {"Retry-After": "120"})] * 99
    with pytest.raises(InputError, match="Wait 2 minutes"):
        fetch_weights(next(iter(REVISIONS)))
