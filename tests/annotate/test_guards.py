import importlib.util
import socket

import pytest
from support_annotate import Client, save, save_form, sheet, stored

from haartrain.annotate.server import listen
from haartrain.annotation import annotation_path
from haartrain.cli import main


@pytest.fixture
def form(tmp_path):
    return save_form(tmp_path / "book" / "form.png")


@pytest.fixture
def client(form):
    return Client(form.parent)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8470", "Origin": "http://127.0.0.1:8470"}, 200),
        ({"Host": "localhost:9000", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "books.example"}, 403),
        ({"Host": "localhost.books.example:8470"}, 403),
        ({"Host": "localhost:8470", "Origin": "http://localhost:8471"}, 403),
        ({"Origin": "http://books.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_only_the_page_itself_may_ask(client, headers, status):
    page = f"/api/pages/{client.pages[0]}"
    assert client.http.get(f"{page}/image", headers=headers).status_code == status
    assert client.http.post(f"{page}/samples", json=[], headers=headers).status_code == status


def test_the_page_may_load_nothing_from_elsewhere(client):
    with client.http.get("/") as response:
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]


def test_large_and_malformed_requests_change_nothing(client, form):
    before, line = stored(form), client.lines()[0]
    url = f"/api/pages/{client.pages[0]}"
    assert client.post(line, "draft", {"text": "x" * 600_000}).status_code == 413
    assert client.post(line, "draft", {"text": "x" * 3000}).status_code == 422
    assert client.post(line, "move", {"box": [9000, 0, 5, 5]}).status_code == 422
    assert client.post(line, "confirm", {"text": "1"}, book="another").status_code == 503
    assert client.http.post(url, data="line=1").status_code == 415
    for body in ([], {}, 7):
        assert client.http.post(url, json=body).status_code == 400
    for action, values in [("fly", {}), ("draft", {"text": 1}), ("move", {"box": [1, 2]})]:
        assert client.post(line, action, values).status_code == 400
    assert stored(form) == before


def test_no_url_names_a_file(client):
    for path in ("/api/pages/form.png/image", "/static/../app.py", "/static/..%2fapp.py"):
        assert client.http.get(path).status_code == 404


def test_links_out_of_the_folder_are_not_followed(form, tmp_path):
    outside = save(tmp_path / "private" / "letter.png", sheet().pixels)
    outside.with_suffix(".gt.txt").write_text("private")
    (form.parent / "linked.png").symlink_to(outside)
    (form.parent / "folder").symlink_to(outside.parent)
    (form.parent / "inner.png").symlink_to(form)
    (form.parent / "inner.gt.txt").symlink_to(outside.with_suffix(".gt.txt"))
    client = Client(form.parent)
    assert [page["name"] for page in client.book["pages"]] == ["form.png", "inner.png"]
    assert "private" not in client.http.get("/api/text").text


@pytest.mark.parametrize("linked", [lambda image: image, annotation_path])
def test_a_file_that_becomes_a_link_is_refused(client, form, tmp_path, linked):
    client.lines()
    linked(form).symlink_to(linked(form).rename(tmp_path / "moved"))
    response = client.http.get(f"/api/pages/{client.pages[0]}/image")
    assert response.status_code == 422 and "leads out of" in response.json["error"]


def test_it_listens_on_loopback(client):
    with listen(client.http.application, 0) as server:
        assert server.socket.getsockname()[0] == "127.0.0.1"


def test_the_command_explains_what_is_wrong(form, tmp_path, capsys, monkeypatch):
    def fails(*words):
        assert main(["annotate", *map(str, words), "--no-browser"]) != 0
        return capsys.readouterr().err

    assert "no such folder" in fails(tmp_path / "missing")
    assert "not a folder" in fails(form)
    (tmp_path / "empty").mkdir()
    assert "no glyph set 'xyz'" in fails(form.parent, "--lang", "xyz")
    assert "cannot read the model" in fails(form.parent, "--model", tmp_path / "empty")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen on port" in fails(form.parent, "--port", taken.getsockname()[1])
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "`annotate` extra" in fails(form.parent)
