import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein
from support_annotate import ARABIC, TEXTS, Client, rate, save, save_form, sheet, stored

from detect.cascade.model import save_model
from detect.cli import main as detect_main
from detect.errors import InputError, OutputError
from haartrain.annotate import store
from haartrain.annotation import annotation_path
from haartrain.truth.lines import load_lines
from haartrain.truth.pages import find_pages


@pytest.fixture
def image(tmp_path):
    return save(tmp_path / "page.png", sheet().pixels)


@pytest.fixture
def client(image):
    return Client(image.parent)


def truth(folder):
    return [line.text for line in load_lines([folder], ARABIC)]


def reads_as(line, text):
    return Levenshtein.normalized_distance(line["text"], text) < 0.3


def test_a_page_is_read_when_opened_and_its_reading_is_never_truth(client, image):
    assert not annotation_path(image).exists()
    lines = client.lines()
    assert len(lines) == 3 and all(map(reads_as, lines, TEXTS))
    assert all(line.proposed and not line.glyphs and not line.confirmed for line in stored(image))
    with pytest.raises(InputError, match="no ground truth"):
        truth(image.parent)


def test_the_trainer_gets_confirmed_text_and_only_checked_boxes(client, image):
    first, second, third = client.lines()
    client.edit(first, "confirm", {"text": TEXTS[0]})
    second = client.edit(second, "confirm", {"text": TEXTS[1]})
    client.edit(second, "check", {"text": TEXTS[1], "proposed": second["proposed"]})
    client.edit(third, "draft", {"text": "نصف"})
    lines = list(load_lines([image.parent], ARABIC))
    assert [(line.text, bool(line.glyphs)) for line in lines] == [
        (TEXTS[0], False),
        (TEXTS[1], True),
    ]
    assert client.http.get("/api/text").text == f"{TEXTS[0]}\n{TEXTS[1]}\nنصف\n"


@pytest.mark.parametrize("degrees", [9, 90])
def test_the_crops_of_a_turned_page_are_level_single_lines(tmp_path, degrees):
    pixels = np.rot90(sheet().pixels) if degrees == 90 else sheet().rotated(degrees).pixels
    client = Client(save(tmp_path / "page.png", pixels).parent)
    client.edit(client.lines()[1], "confirm", {"text": TEXTS[1]})
    (line,) = load_lines([tmp_path], ARABIC)
    assert len(line.pixels) < 80
    assert reads_as({"text": client.workspace.reader.lines.read([line.pixels])[0].text}, TEXTS[1])


def test_a_stale_tab_cannot_overwrite_a_line_but_can_edit_another(client, image):
    first, second, _ = client.lines()
    client.edit(first, "confirm", {"text": "الأول"})
    for action in ("confirm", "draft", "drop"):
        refused = client.post(first, action, {"text": "الثاني"})
        assert (refused.status_code, refused.json["line"]["text"]) == (409, "الأول")
    client.edit(second, "confirm", {"text": "الثاني"})
    assert truth(image.parent) == ["الأول", "الثاني"]


def test_an_edit_whose_answer_was_lost_can_be_sent_again(client, image):
    first = client.lines()[0]
    new = {"id": "new", "revision": None}
    for _ in range(2):
        client.edit(first, "confirm", {"text": "الأول"})
        client.edit(new, "add", {"box": [5, 5, 200, 30]})
    assert len(stored(image)) == 4


def test_two_servers_on_one_folder_lose_nothing(client, image):
    client.lines()
    clients = [client, Client(image.parent)]

    def add(i):
        clients[i % 2].edit(None, "restore", {"box": [5, 5, 90, 30], "text": str(i)})

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(add, range(20)))
    assert len(stored(image)) == 23


def test_a_full_disk_is_an_edit_to_try_again(client, monkeypatch):
    def fail(path, _):
        raise OutputError(f"{path}: cannot write: No space left on device")

    line = client.lines()[0]
    monkeypatch.setattr(store, "write_annotation", fail)
    response = client.post(line, "confirm", {"text": "ب"})
    assert response.status_code == 503 and "No space" in response.json["error"]


def test_a_drawn_line_is_read_and_takes_its_place_in_the_order(client):
    second = client.lines()[1]
    client.edit(second, "drop")
    client.edit(None, "add", {"box": second["box"]})
    assert all(map(reads_as, client.lines(), TEXTS)) and len(client.lines()) == 3


def test_moving_a_line_reads_it_again_unless_it_is_confirmed(client):
    first, second, third = client.lines()
    assert reads_as(client.edit(first, "move", {"box": third["box"]}), TEXTS[2])
    second = client.edit(second, "confirm", {"text": "باق"})
    assert client.edit(second, "move", {"box": third["box"]})["text"] == "باق"


def test_a_transcription_is_shown_and_never_shadowed(image):
    image.with_suffix(".gt.txt").write_text("\n".join(TEXTS), "utf-8")
    client = Client(image.parent)
    lines = client.lines()
    assert [(line["text"], line["confirmed"]) for line in lines] == [(t, True) for t in TEXTS]
    assert not annotation_path(image).exists()
    Client(image.parent).edit(lines[0], "confirm", {"text": "مصحح"})  # after a restart
    assert truth(image.parent) == ["مصحح", *TEXTS[1:]]


def test_a_transcription_in_paragraphs_is_shared_out_but_not_confirmed(image):
    image.with_suffix(".gt.txt").write_text(" ".join(TEXTS), "utf-8")
    client = Client(image.parent)
    lines = client.lines()
    assert [(line["text"], line["confirmed"]) for line in lines] == [(t, False) for t in TEXTS]
    client.edit(lines[0], "draft", {"text": "مسودة"})
    assert [page.text for page in find_pages([image.parent], ARABIC)] == [" ".join(TEXTS)]


@pytest.mark.parametrize("format", ["alto", "page", "txt"])
def test_our_own_output_is_never_shown_as_confirmed(image, format):
    assert detect_main([str(image), "--format", format, "--out-dir", str(image.parent)]) == 0
    lines = Client(image.parent).lines()
    assert len(lines) == 3 and not any(line["confirmed"] for line in lines)


def test_a_transcription_counts_before_our_own_xml(image):
    assert detect_main([str(image), "--format", "alto", "--out-dir", str(image.parent)]) == 0
    typed = [text + " آخر" for text in TEXTS]
    image.with_suffix(".gt.txt").write_text("\n".join(typed), "utf-8")
    assert [line["text"] for line in Client(image.parent).lines()] == typed


def test_a_line_image_keeps_its_transcription(tmp_path):
    save(tmp_path / "line.png", sheet(TEXTS[:1]).pixels)
    (tmp_path / "line.gt.txt").write_text("نص آخر", "utf-8")
    (line,) = Client(tmp_path).lines()
    assert line["confirmed"] and line["text"] == "نص آخر"


def test_a_long_pdf_is_read_only_where_it_is_opened(tmp_path):
    blank, page = Image.new("1", (40, 60), 1), Image.fromarray(sheet().pixels)
    blank.save(tmp_path / "book.pdf", save_all=True, append_images=[*[blank] * 498, page])
    client = Client(tmp_path)
    assert len(client.pages) == 500
    assert len(client.lines(499)) == 3
    assert [path.name for path in tmp_path.glob("*.json")] == ["book.pdf.0500.boxes.json"]


def test_pages_are_in_natural_order_and_a_bad_one_spoils_no_other(image):
    for name in ("page10.png", "page2.pdf"):
        (image.parent / name).write_text("not an image")
    annotation_path(image).write_text("{")
    save(image.parent / "sub" / "z.png", sheet().pixels)
    client = Client(image.parent)
    names = [page["name"] for page in client.book["pages"]]
    assert names.index("page2.pdf") < names.index("page10.png")
    for name, page in zip(names[:3], client.pages, strict=False):
        response = client.http.get(f"/api/pages/{page}")
        assert response.status_code == 422 and name in response.json["error"]
    assert annotation_path(image).read_text() == "{"
    assert len(client.lines(3)) == 3 and list(client.get("progress").values()) == [[0, 3]]


def test_lines_and_samples_come_doubtful_first(client, image):
    client.edit(client.lines()[0], "confirm", {"text": TEXTS[0]})
    rate(image, lines=(0.1, 0.9, 0.5))
    assert [entry["line"]["confidence"] for entry in client.get("doubtful")] == [0.5, 0.9]
    ratings = [
        glyph["confidence"]
        for sample in client.get("forms/lam.start")
        for glyph in sample["line"]["proposed"]
        if glyph["box"] == sample["box"]
    ]
    assert ratings == sorted(ratings) and len(ratings) == dict(client.get("forms"))["lam.start"] > 3
    assert {sample["line"]["id"] for sample in client.get("forms/lam.start?confirmed")} == {"1"}


def test_without_confidences_the_odd_sample_comes_first(tmp_path):
    sheet().write(tmp_path / "page.png", "ara")
    client = Client(tmp_path)
    line = client.lines()[2]
    odd = next(glyph["box"] for glyph in line["glyphs"] if glyph["form"].startswith("ain"))
    client.edit(line, "label", {"box": odd, "text": "ا"}, form="alef.isolated")
    assert client.get("forms/alef.isolated")[0]["box"] == odd
    (picture,) = client.http.post(f"/api/pages/{client.pages[0]}/samples", json=[odd]).json
    assert picture["url"].startswith("data:image/png")


def test_a_glyph_set_with_no_model_gets_lines_but_no_readings(image):
    client = Client(image.parent, lang="num")
    assert (client.book["hasModel"], client.book["direction"]) == (False, "ltr")
    assert [line["text"] for line in client.lines()] == [""] * 3
    assert "haartrain train" in client.http.post("/api/teaching", json={}).json["error"]


def test_the_language_is_that_of_the_annotations(tmp_path):
    save_form(tmp_path / "form.png")
    assert Client(tmp_path).lines()[0]["fault"] == "4 boxes for 3 characters"
    client = Client(tmp_path, lang="ara")
    assert "--lang" in client.http.get(f"/api/pages/{client.pages[0]}").json["error"]


def test_a_lines_picture_is_its_box(client, image):
    line = client.lines()[1]
    content = client.http.get(f"/api/pages/{client.pages[0]}/line?id={line['id']}").data
    x, y, width, height = line["box"]
    picture = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_GRAYSCALE)
    assert np.array_equal(picture, sheet().pixels[y : y + height, x : x + width])


def test_teaching_asks_for_confirmed_lines_only_while_there_are_none(client):
    line = client.lines()[0]
    assert "No line is confirmed" in client.run("teaching")["error"]
    assert client.get("teaching")["error"]
    client.edit(line, "confirm", {"text": TEXTS[0]})
    assert not client.get("teaching")["error"]


def test_a_cancelled_lesson_leaves_no_model(client, image, monkeypatch):
    started, cancelled = threading.Event(), threading.Event()

    def adapt(model, lines, lang, out, progress):
        started.set()
        cancelled.wait(60)
        progress(0.5)
        raise AssertionError("it went on")

    monkeypatch.setattr("haartrain.boosting.adaptation.adapt", adapt)
    client.edit(client.lines()[0], "confirm", {"text": TEXTS[0]})
    client.send("teaching")
    assert started.wait(60)
    client.send("teaching/cancel")
    cancelled.set()
    status = client.wait("teaching")
    assert status["cancelled"] and not status["error"]
    assert not list(image.parent.glob("taught-*"))


@pytest.mark.parametrize(("after", "kept"), [(2.0, True), (9.0, False)])
def test_a_better_model_rereads_only_what_nobody_touched(client, image, monkeypatch, after, kept):
    def adapt(model, lines, lang, out, progress):
        """The browser test runs the real one."""
        assert [line.text for line in lines] == ["مؤكد"]
        save_model(replace(model, weights=model.weights._replace(bonus=3.21)), out)
        return SimpleNamespace(
            error_before=5.0, error_after=after, held_out=1, trained_on=1, unfit=[]
        )

    monkeypatch.setattr("haartrain.boosting.adaptation.adapt", adapt)
    first, second, third = client.lines()
    client.edit(first, "confirm", {"text": "مؤكد"})
    client.edit(second, "draft", {"text": "مسودة"})
    before = stored(image)
    assert client.run("teaching")["result"]["kept"] == kept
    assert stored(image)[:2] == before[:2]
    assert (stored(image)[2].reader != third["reader"]) == kept
    assert Client(image.parent).workspace.reader.name == stored(image)[2].reader
    client.edit(third, "confirm", {"text": "بعد"})  # a new reading is no conflict
