"""Which truth goes with which image, which counts, and what the user is told of it."""

import shutil
import unicodedata

import pytest
from PIL import Image
from support_measure import ARA

from detect.errors import InputError
from haartrain.truth.pages import find_pages, transcriptions_of
from haartrain.truth.truth_page import print_notes

TYPED, OTHER = "نص مكتوب", "نص آخر"
PAGE = """<PcGts><Metadata><Creator>{}</Creator></Metadata><Page imageFilename="a.png">
<TextRegion><TextLine><Coords points="1,1 30,1 30,9"/>
<TextEquiv><Unicode>{}</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>"""


def lay_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(text, str):
            (folder / name).write_text(text, "utf-8")
        else:
            first, *others = (Image.new("L", (40, 10), 255) for _ in range(text or 1))
            first.save(folder / name, **{"save_all": True, "append_images": others} if text else {})


def find(folder, path="."):
    """The text of each image, and all that was said, with names from the folder down."""
    problems, notes = [], []
    pages = find_pages([folder / path], ARA, problems.append, notes.extend)
    assert not problems
    texts = {page.image.relative_to(folder).as_posix(): page.text for page in pages}
    return texts, [note.replace(f"{folder}/", "") for note in notes]


@pytest.mark.parametrize(
    ("image", "truth", "text"),
    [
        ("images/a.png", "gt/a.gt.txt", TYPED),
        ("Images/a.png", "GT/a.txt", TYPED),
        ("images/book/a.png", "labels/book/a.txt", TYPED),
        ("a.png", "gt/a.gt.txt", TYPED),
        ("images/a.png", "page/a.xml", PAGE.format("Transkribus", TYPED)),
        ("a.png", "a.txt", TYPED),
        ("a.png", "labels.csv", f"a.png,{TYPED}"),
        ("images/a.png", "Labels.tsv", f"file\ttext\na\t{TYPED}"),
        ("images/a.png", "labels.csv", f"C:\\data\\images\\a.png;{TYPED}"),
        ("Scan.PNG", "scan.GT.txt", TYPED),
        ("صفحة أولى.png", unicodedata.normalize("NFD", "صفحة أولى.gt.txt"), TYPED),
    ],
)
def test_ordinary_layouts_are_found_from_any_of_their_parts(tmp_path, image, truth, text):
    lay_out(tmp_path, {image: None, truth: text})
    for path in (".", image, truth, (tmp_path / image).parent, (tmp_path / truth).parent):
        assert find(tmp_path, path)[0] == {image: TYPED}, path
    assert [page.text for page in transcriptions_of(tmp_path / image, ARA)] == [TYPED]
    assert not transcriptions_of(tmp_path / image, ARA, allowed=lambda file: False)


def test_the_folder_of_images_may_be_the_current_one(tmp_path, monkeypatch):
    lay_out(tmp_path, {"images/a.png": None, "gt/a.gt.txt": TYPED})
    monkeypatch.chdir(tmp_path / "images")
    assert [page.text for page in find_pages([type(tmp_path)()], ARA)] == [TYPED]


def test_the_very_name_wins_over_another_letter_case(tmp_path):
    lay_out(tmp_path, {"a.png": None, "A.gt.txt": OTHER, "a.gt.txt": TYPED})
    assert find(tmp_path) == (
        {"a.png": TYPED},
        ["a.png: a.gt.txt counts as its truth, not A.gt.txt"],
    )
    lay_out(tmp_path, {"A.png": None})
    assert find(tmp_path) == ({"a.png": TYPED, "A.png": OTHER}, [])


def test_each_kind_of_truth_outranks_the_next_and_says_so(tmp_path):
    ranked = {
        "theirs.xml": PAGE.format("eScriptorium", "أ"),
        "a.gt.txt": "ب",
        "labels.csv": "a.png,ت",
        "a.txt": "ث",
        "a.page.xml": PAGE.format("haartrain 1.0.0", "ج"),
    }
    lay_out(tmp_path, {"a.png": None, **ranked})
    names = list(ranked)
    for place, text in enumerate("أبتث"):
        texts, notes = find(tmp_path)
        assert texts == {"a.png": text}
        assert notes[0] == f"a.png: {names[place]} counts as its truth, not " + ", ".join(
            names[place + 1 :]
        )
        assert ("`detect` may have written it" in notes[-1]) == (names[place] == "a.txt")
        (tmp_path / names[place]).unlink()
    assert "its only truth is a.page.xml, which haartrain wrote" in find(tmp_path)[1][0]
    assert transcriptions_of(tmp_path / "a.png", ARA)[0].unchecked


def test_other_outputs_beside_an_image_change_nothing(tmp_path):
    lay_out(tmp_path, {"a.png": None, "a.gt.txt": TYPED, "a.overlay.png": None, "a.tsv": "level"})
    Image.new("L", (40, 10)).save(tmp_path / "a.pdf")
    assert find(tmp_path) == ({"a.png": TYPED}, [])


def test_two_images_of_one_stem_count_if_each_has_its_own_truth(tmp_path):
    lay_out(tmp_path, {"p.png": None, "p.tif": None, "p.png.gt.txt": TYPED, "p.tif.gt.txt": OTHER})
    assert find(tmp_path) == ({"p.png": TYPED, "p.tif": OTHER}, [])


def test_images_and_pages_without_truth_are_named_with_what_looks_meant_for_them(tmp_path):
    images = dict.fromkeys(("a.png", "b.png", "c 1.png", "d.png")) | {"book.tif": 5}
    meant = {"b.gt.txt.txt": TYPED, "gt_c_1.txt": TYPED, "list.xlsx": "", "README.txt": "…"}
    lay_out(tmp_path, images | meant | {"a.gt.txt": TYPED, "book.gt.txt": f"\f{TYPED}\f\f\f"})
    assert [note.split("; a t")[0] for note in find(tmp_path)[1]] == [
        "list.xlsx: not read",
        "b.png: no truth; not used: b.gt.txt.txt",
        "c 1.png: no truth; not used: gt_c_1.txt",
        "book.tif: no truth for page 1, 3-5",
        "d.png: no truth",
    ]


def test_a_folder_of_misnamed_truth_is_an_error_with_hints(tmp_path):
    lay_out(tmp_path, {"a.png": None, "a_gt.txt": TYPED, "b.png": None})
    notes = []
    with pytest.raises(InputError, match="no ground truth"):
        find_pages([tmp_path], ARA, tell=notes.extend)
    assert len(notes) == 1 and "a_gt.txt" in notes[0]


def test_an_unusable_plain_text_is_named_only_if_it_would_have_counted(tmp_path):
    lay_out(tmp_path, {"a.png": None, "b.png": None, "a.gt.txt": TYPED, "a.txt": "\0\0\0"})
    shutil.copy(tmp_path / "a.txt", tmp_path / "b.txt")
    notes = find(tmp_path)[1]
    assert notes[0].startswith("skipped b.txt: holds zero bytes") and "a.txt" not in str(notes)


def test_a_flood_of_notes_is_cut_short_and_counted(capsys):
    print_notes([f"{number}.png: no truth" for number in range(500)])
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 21 and "480 more" in lines[-1]
