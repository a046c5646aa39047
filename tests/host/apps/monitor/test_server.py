import io
import os
import socket
import zipfile
from contextlib import ExitStack
from datetime import datetime
from urllib.parse import quote

import pytest

import dicrotic
from dicrotic.apps.monitor import guards, handler, library, server
from dicrotic.apps.monitor.export import FORMATS
from dicrotic.targets import simulate
from dicrotic.virtual import VirtualPort
from support.monitor import PNG, feeding, run, serving, until

JSON = {"Content_Type": "application/json"}


@pytest.fixture
def idle(tmp_path):
    """A monitor with no source, one snapshot in its folder and one beside it."""
    (tmp_path / "kept").mkdir()
    (tmp_path / "kept" / "a.png").write_bytes(PNG)
    (tmp_path / "private.png").write_bytes(PNG + b"private")
    with serving(tmp_path / "kept", start=False) as served:
        yield served


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("kept")) as served:
        served.until(lambda state: state["status"] == "live")
        yield served


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.example", "127.0.0.1.example", "192.0.2.1", "", "a@[::1]"]
)
def test_another_host_name_is_refused(idle, host):
    assert idle.request("/", Host=host).status == 403
    assert idle.request("/api/files", Host=f"{host}:80").status == 403


@pytest.mark.parametrize("host", ["localhost:9000", "LOCALHOST", "[::1]:1", "127.0.0.1"])
def test_loopback_names_are_served_on_any_forwarded_port(idle, host):
    answer = idle.request("/", Host=host, Origin=f"http://{host}")
    assert answer.status == 200
    assert "default-src 'self'" in answer.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_another_site_can_neither_read_nor_command(idle, headers):
    body = '{"names": ["a.png"], "confirmed": true}'
    assert idle.request("/api/delete", body, **JSON, **headers).status == 403
    assert idle.request("/files/a.png", **headers).status == 403
    assert (idle.folder / "a.png").exists()


def test_what_a_form_can_send_is_refused(idle):
    body = '{"names": ["a.png"], "confirmed": true}'
    assert idle.request("/api/delete", body, Content_Type="text/plain").status == 415
    assert idle.request("/api/delete?names=a.png&confirmed=true").status == 404


@pytest.mark.parametrize(
    ("host", "needed"),
    [("127.0.0.1", False), ("localhost", False), ("::1", False)]
    + [(host, True) for host in ("0.0.0.0", "::", "", "192.0.2.1", "bench.example")],
)
def test_any_address_but_loopback_gets_a_token(host, needed):
    assert bool(guards.Guard(host).token) == needed


def test_with_a_token_nothing_is_served_without_it(tmp_path):
    with serving(tmp_path, start=False, token=True) as served:
        token = served.server.url().partition("?token=")[2]
        assert len(token) >= 24
        for path in ("/", "/main.js", "/api/live", "/files/a.png", "/?token=é", "/?token=wrong"):
            answer = served.request(quote(path, safe="/?="))
            assert (answer.status, answer.headers["Set-Cookie"]) == (401, None)
        assert served.command("stop").status == 401
        cookie = served.request(f"/?token={token}").headers["Set-Cookie"]
        assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
        pair = cookie.partition(";")[0]
        assert served.request("/api/live", Cookie=f"a=b; {pair}").status == 200
        assert served.request("/api/live", Cookie=pair[:-1]).status == 401
        assert served.request("/api/live", Cookie=pair, Host="192.0.2.1:80").status == 200
        assert served.request("/api/live", Cookie=pair, Host="other.example").status == 403
        assert served.request("/api/live", Cookie=pair, Origin="http://a.example").status == 403


def test_nothing_outside_the_folder_is_served_played_or_deleted(idle):
    private = idle.folder.parent / "private.png"
    (idle.folder / "link.png").symlink_to(private)
    (idle.folder / "link.dcap").symlink_to(private)
    (idle.folder / "up").symlink_to(private.parent)
    (idle.folder / "folder.png").mkdir()
    (idle.folder / "notes.txt").write_text("private")
    os.mkfifo(idle.folder / "pipe.dcap")
    assert [file["name"] for file in idle.request("/api/files").json["files"]] == ["a.png"]
    names = ["../private.png", str(private), "link.png", "link.dcap", "up/private.png", "./a.png"]
    for name in [*names, "..\\private.png", "folder.png", "notes.txt", "pipe.dcap", "a.png\0", ""]:
        for path in (quote(name), quote(name, safe=""), f"{quote(name)}?as=csv"):
            assert idle.request(f"/files/{path}").status == 404
        assert idle.command("connect", source=f"saved:{name}").status == 404
        assert idle.command("delete", names=["a.png", name], confirmed=True).status == 404
    for path in ("/../handler.py", "/%2e%2e/handler.py", "/page/../api.py", "/index.html/.."):
        assert idle.request(path).status == 404
    assert private.exists() and idle.request("/files/a.png").body == PNG


def test_the_page_cannot_name_a_path_or_url_as_the_source(idle):
    for source in (str(idle.folder / "a.png"), "port:loop://", "loop://", "given"):
        assert b"choose from the list" in idle.command("connect", source=source).body


def test_an_odd_name_stays_out_of_the_headers(idle):
    name = 'ä"; x=\r\nSet-Cookie: <b>.png'
    (idle.folder / name).write_bytes(PNG)
    (idle.folder / os.fsdecode(b"latin-\xe4.png")).write_bytes(PNG)
    assert {file["name"] for file in idle.request("/api/files").json["files"]} == {name, "a.png"}
    answer = idle.request(f"/files/{quote(name)}")
    assert (answer.body, answer.headers["Set-Cookie"]) == (PNG, None)


def test_nothing_is_deleted_without_confirmation(idle):
    for extra in ({}, {"confirmed": False}, {"confirmed": "yes"}, {"confirmed": 1}):
        assert idle.command("delete", names=["a.png"], **extra).status == 400
    assert (idle.folder / "a.png").exists()
    assert idle.command("delete", names=["a.png", "a.png"], confirmed=True).status == 200
    assert not (idle.folder / "a.png").exists()


def test_saving_overwrites_nothing_and_follows_no_link(idle, monkeypatch):
    class Frozen:
        now = staticmethod(lambda: datetime(2026, 1, 2))

    monkeypatch.setattr(library, "datetime", Frozen)
    stem = "2026-01-02_00-00-00_x"
    (idle.folder / f"{stem}.png").symlink_to(idle.folder.parent / "new.png")
    for number in (2, 3):
        body = PNG + bytes([number])
        answer = idle.request("/api/snapshot?label=../x", body, Content_Type="image/png")
        assert answer.json["name"] == f"{stem}-{number}.png"
    assert (idle.folder / f"{stem}-2.png").read_bytes() == PNG + b"\2"
    assert not (idle.folder.parent / "new.png").exists()
    assert idle.request("/api/snapshot", b"<svg/>", Content_Type="image/png").status == 400


@pytest.mark.parametrize(
    ("path", "kind", "length", "status"),
    [
        ("/api/stop", "application/json", handler.LARGEST_JSON_BYTES + 1, 413),
        ("/api/snapshot", "image/png", handler.LARGEST_SNAPSHOT_BYTES + 1, 413),
        ("/api/stop", "application/json", -1, 400),
        ("/api/stop", "application/json", "9" * 5000, 400),
    ],
    ids=["json", "png", "negative", "endless"],
)
def test_a_long_body_is_refused_before_it_is_sent(idle, path, kind, length, status):
    assert idle.request(path, b"", Content_Type=kind, Content_Length=str(length)).status == status


def test_connections_are_bounded_and_come_free_again(tmp_path, monkeypatch):
    def answers():
        try:
            return served.request("/").status == 200
        except ConnectionError:
            return False

    monkeypatch.setattr(server, "MOST_CONNECTIONS", 2)
    with serving(tmp_path, start=False) as served:
        with ExitStack() as held:
            for _ in range(2):
                held.enter_context(socket.create_connection(served.server.server_address))
            assert not answers()
        assert until(answers)


@pytest.mark.parametrize(
    ("command", "body"),
    [
        ("stop", "[]"),
        ("stop", "{"),
        ("stop", "[" * 20_000),
        ("record", '{"on": "yes"}'),
        ("delete", '{"names": [[]], "confirmed": true}'),
        ("detector", '{"signal": "eeg", "detector": "default"}'),
        ("subject", '{"heart_rate_bpm": NaN, "noise": 1}'),
        ("subject", '{"heart_rate_bpm": 60, "noise": 1e999}'),
        ("fault", '{"name": "wrong-part", "seconds": 1}'),
        ("fault", '{"name": "motion", "seconds": -1}'),
        ("measure", '{"signal": "ppg", "seconds": 61, "age_years": 30, "sex": "male"}'),
        ("measure", '{"signal": "ppg", "seconds": 60, "age_years": 121, "sex": "male"}'),
        ("measure", '{"signal": "ppg", "seconds": 60, "age_years": 30.5, "sex": "male"}'),
        ("measure", '{"signal": "ppg", "seconds": 60, "age_years": 30, "sex": ""}'),
    ],
    ids=lambda value: value[:60],
)
def test_a_bad_command_gets_a_sentence_and_the_stream_goes_on(live, command, body):
    answer = live.request(f"/api/{command}", body, **JSON)
    assert answer.status == 400 and answer.body.endswith(b".")
    assert live.board_thread.live()["status"] == "live"


def test_a_reader_gets_each_entry_once(live):
    first = live.request("/api/live").json
    live.until(lambda state: state["cursor"] > first["cursor"] + 5)
    more = live.request(f"/api/live?stream={first['stream']}&cursor={first['cursor']}").json
    whole = live.request(f"/api/live?stream=another&cursor={first['cursor']}").json
    both = first["entries"] + more["entries"]
    assert len(more["entries"]) == more["cursor"] - first["cursor"]
    assert both[-1] in whole["entries"] and len(whole["entries"]) > len(more["entries"])
    assert not any(entry in first["entries"] for entry in more["entries"])


def test_the_file_being_recorded_cannot_be_deleted(live):
    live.command("record", on=True)
    name = live.board_thread.live()["recording"]["name"]
    assert b"being recorded" in live.command("delete", names=[name], confirmed=True).body
    live.command("record", on=False)


def test_every_export_reads_back(idle, tmp_path):
    with feeding(idle.folder) as feed:
        run(feed, 1)
        feed.record(True)
        name = run(feed, 15)["recording"]["name"]
    before = sorted(idle.folder.iterdir())
    for suffix in FORMATS:
        body = idle.request(f"/files/{name}?as={suffix}").body
        path = tmp_path / f"out.{suffix}"
        if zipfile.is_zipfile(io.BytesIO(body)):
            zipfile.ZipFile(io.BytesIO(body)).extractall(tmp_path)
            path = tmp_path / name.replace("dcap", suffix)
        else:
            path.write_bytes(body)
        recording = dicrotic.read(path)
        if suffix == "txt":
            assert 60 / recording.rr_s.mean() == pytest.approx(72, abs=3)
        else:
            ecg = recording.select(signal="ecg")
            assert len(ecg.samples) / ecg.fs_hz == pytest.approx(15, abs=1.1)
    assert idle.request(f"/files/{name}?as=../csv").status == 400
    assert sorted(idle.folder.iterdir()) == before


def test_a_damaged_capture_is_explained_and_another_source_still_opens(idle):
    (idle.folder / "bad.dcap").write_text("no capture")
    assert b"not a capture" in idle.request("/files/bad.dcap?as=csv").body
    assert b"not a capture" in idle.command("connect", source="saved:bad.dcap").body
    assert "not a capture" in idle.board_thread.live()["problem"]
    idle.command("connect", source="simulator")
    assert idle.until(lambda state: state["status"] == "live")["problem"] is None


def test_a_port_that_goes_away_is_opened_again(tmp_path):
    with ExitStack() as stack:
        port = stack.enter_context(VirtualPort(simulate(), speed=2, tcp_port=0))
        served = stack.enter_context(serving(tmp_path, source=port.url))
        first = served.until(lambda state: state["figures"]["proof"]["state"] == "exact")
        assert first["bench"] is None
        port.close()
        served.until(lambda state: state["status"] == "silent")
        number = int(port.url.rpartition(":")[2])
        stack.enter_context(VirtualPort(simulate(), speed=2, tcp_port=number))
        back = served.until(lambda state: state["figures"]["proof"]["state"] == "exact")
        assert back["figures"]["channels"]["ecg"]["gaps"] == 1
        assert back["stream"] == first["stream"]
