import hashlib
import http.server
import shutil
import threading
from pathlib import Path

import pytest
from conftest import DATA

from isostasy import InputError, read_gravity, run
from isostasy.files import datasets

CONTENT = b"relief " * 5000
DIGEST = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(monkeypatch):
    """A loopback server that gives the queued replies in turn: (status, body, promised length)."""
    replies = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = replies.pop(0)
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as instance:
        threading.Thread(target=instance.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{instance.server_port}/a.dat", replies
        instance.shutdown()


def test_a_download_is_retried_and_shows_progress(server, tmp_path, capsys):
    address, replies = server
    replies += [
        (503, b"", 0),
        (200, CONTENT[:99], len(CONTENT)),
        (200, CONTENT, len(CONTENT)),
    ]
    datasets.download(address, DIGEST, tmp_path / "a.dat")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [CONTENT]
    assert "100%" in capsys.readouterr().err
    (tmp_path / "usual").touch()
    assert (tmp_path / "a.dat").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_file_that_is_there_is_never_replaced(server, tmp_path):
    address, replies = server
    replies.append((200, CONTENT, len(CONTENT)))
    (tmp_path / "a.dat").write_bytes(b"my own")
    with pytest.raises(InputError, match="not the pinned file, and is left as it is"):
        datasets.download(address, DIGEST, tmp_path / "a.dat")
    datasets.download(
        address, hashlib.sha256(b"my own").hexdigest(), tmp_path / "a.dat"
    )
    assert ((tmp_path / "a.dat").read_bytes(), len(replies)) == (b"my own", 1)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, b"other", 5), "not the pinned one"),
        ((404, b"", 0), "HTTP status 404"),
        ((200, b"r", 99), "Error"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(
    server, tmp_path, reply, cause
):
    address, replies = server
    replies += [reply] * 4
    with pytest.raises(
        InputError, match=f"{cause}.*Fetch it from {address}.*a.dat.*ISOSTASY_DATA"
    ):
        datasets.download(address, DIGEST, tmp_path / "a.dat")
    assert not list(tmp_path.iterdir())


def test_isostasy_data_comes_first_and_is_checked_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ISOSTASY_DATA", "supplied")
    dataset = datasets.Dataset(
        "relief",
        "a test",
        "http://127.0.0.1:1/a.dat",
        hashlib.sha256(b"right").hexdigest(),
    )
    for folder in map(Path, ("downloads", "supplied")):
        folder.mkdir()
        (folder / "a.dat").write_bytes(b"right")
        assert datasets.obtain(dataset) == folder / "a.dat"
    Path("supplied/a.dat").write_bytes(b"wrong")
    with pytest.raises(InputError, match=r"supplied/a\.dat: is not the pinned file"):
        datasets.obtain(dataset)


def test_paths_and_hashes_are_those_of_pyshtools():
    import pyshtools.datasets

    catalogue = "".join(
        path.read_text()
        for path in Path(pyshtools.datasets.__file__).parent.rglob("*.py")
    )
    listed = [
        item
        for item in datasets.DATASETS.values()
        if item.sha256 and "github" not in item.address
    ]
    assert len(listed) == 13
    for item in listed:
        assert any(
            item.sha256 in after[:300] for after in catalogue.split(item.filename)[1:]
        )
        host, path = item.address.split("/", 3)[2:]
        assert (
            f"zenodo.{path.split('/')[1]}" if host == "zenodo.org" else path
        ) in catalogue


def test_a_name_wins_over_a_local_file_in_python_as_in_the_config(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "EGM96_to180.gfc.xz", "egm84")

    with pytest.warns(UserWarning, match="write ./egm84 for the local file"):
        assert (
            read_gravity("egm84", 4).name == read_gravity(DATA / "EGM84.gfc.xz", 4).name
        )
    for local in ("./egm84", Path("egm84")):
        assert read_gravity(local, 4).name == "EGM96"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "model"),
    [("egm84", "EGM84"), ("./egm84", "EGM96"), (Path("egm84"), "EGM96")],
)
def test_a_run_chooses_between_a_name_and_a_file_as_the_readers_do(
    tmp_path, monkeypatch, capsys, given, model
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "EGM96_to180.gfc.xz", "egm84")
    run({"degree": 10, "inputs.gravity": given}, "gravity")
    assert read_gravity("results/default/coefficients/gravity.gfc").name.startswith(
        model
    )
    assert "write ./egm84 for the local file" in capsys.readouterr().err
