import contextlib
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support_measure import ARA

from detect.errors import InputError
from haartrain.truth.pages import find_pages

LABELS = {
    "0001.png": "قال: نعم, ثم سكت; ومضى",
    "0002.png": '"العلم نور" كما قيل',
    "0003.png": "سطر أول\nسطر ثان",
}
EXPECTED = {name: ARA.normalise(text.replace("\n", " ")) for name, text in LABELS.items()}


def saved(rows, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    for name in LABELS:
        (tmp_path / name).touch()

    def labels(table):
        (tmp_path / "labels.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        pages, problems = [], []
        with contextlib.suppress(InputError):
            pages = find_pages([tmp_path], ARA, problems.append, lambda _: None)
        texts = {page.image.name: page.text.replace("\n", " ") for page in pages}
        return texts, [str(problem).removeprefix(f"{tmp_path}/") for problem in problems]

    return labels


@pytest.mark.parametrize("separator", ",;\t|؛")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1256"])
def test_every_separator_and_encoding_gives_the_same_labels(read, separator, encoding):
    assert read(saved(LABELS.items(), separator).encode(encoding)) == (EXPECTED, [])


@pytest.mark.parametrize(
    "table",
    [
        saved([("الصورة", "النص"), *LABELS.items()], quoting=csv.QUOTE_ALL),
        saved([("Lines of 2024", ""), ("", ""), ("File", "Text"), *LABELS.items(), ("", "")]),
        "sep=;\r\n" + saved(LABELS.items(), ";"),
        saved((text, name) for name, text in LABELS.items()),
        saved(("", name, text, "", "") for name, text in LABELS.items()),
        saved((3 - i, name, "checked", text) for i, (name, text) in enumerate(LABELS.items())),
        saved([("image", "كاتب", "Ground truth"), *((n, "سعيد", t) for n, t in LABELS.items())]),
        saved((int(name[:4]), text) for name, text in LABELS.items()),
        saved((f" {name.upper()} ", text) for name, text in LABELS.items()),
    ],
    ids=[
        "quoted",
        "title",
        "sep",
        "swapped",
        "padded",
        "numbered",
        "headed",
        "zeros-lost",
        "spaced",
    ],
)
def test_the_shapes_that_spreadsheets_save(read, table):
    assert read(table) == (EXPECTED, [])


@pytest.mark.parametrize("separator", ",\t")
def test_a_script_may_leave_commas_and_quotation_marks_unquoted(read, separator):
    labels = {"0001.png": '"قال, ثم', "0002.png": "مضى", "0003.png": 'وعاد"'}
    table = "".join(f"{name}{separator}{text}\n" for name, text in labels.items())
    assert read(table) == ({n: ARA.normalise(text) for n, text in labels.items()}, [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0009.png,نص", "there is no image '0009.png'"),
        ("0002.png,???? ???", "question marks"),
        ("0002.png,ا?ن کتاب", "question marks"),
        ("0002.png,#NAME?", "formula"),
    ],
)
def test_a_bad_row_is_named_and_the_others_count(read, row, cause):
    texts, (problem,) = read(f"file,text\n{row}\n0001.png,نص\n")
    assert texts == {"0001.png": "نص"}
    assert problem.startswith("labels.csv: line 2: ") and cause in problem


def test_an_image_with_two_texts_gets_neither(read):
    texts, (problem,) = read("0001.png,نص\n0002.png,أ\n0001.png,نص\n0002.png,ب\n")
    assert texts == {"0001.png": "نص"} and "line 4: 0002.png has another text" in problem


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("0001.png,سعيد,نص", "columns 2 and 3 might each be the text"),
        ("0001.png\n0002.png", "no column of text"),
        ("x.png,نص", "no column names the images"),
        ("", "no column names the images"),
    ],
)
def test_a_table_in_doubt_is_refused(read, table, cause):
    texts, (problem,) = read(table)
    assert not texts and cause in problem


@settings(max_examples=200)
@given(st.sampled_from(",;\t"), st.sampled_from(["utf-8", "utf-16", "cp1256"]), st.data())
def test_any_damage_gives_labels_or_a_clear_error(read, separator, encoding, data):
    table = saved([("file", "text"), *LABELS.items()], separator).encode(encoding)
    start, end = sorted(data.draw(st.integers(0, len(table))) for _ in range(2))
    signs = st.text('",;\t\r\n\\/.:0 ', max_size=6).map(lambda text: text.encode(encoding))
    texts, problems = read(table[:start] + data.draw(st.binary(max_size=4) | signs) + table[end:])
    assert set(texts) <= set(LABELS) and all(texts.values())
    assert all(problem.startswith("labels.csv: ") for problem in problems)


CELLS = st.text('بن ,;\t"\n', min_size=1, max_size=10).map(lambda text: f"{text}ن")


@settings(max_examples=150)
@given(st.sampled_from(",;\t"), st.lists(CELLS, min_size=3, max_size=3))
def test_whatever_a_spreadsheet_quotes_comes_back(read, separator, texts):
    labels = dict(zip(LABELS, texts, strict=True))
    expected = {name: " ".join(text.split()) for name, text in labels.items()}
    assert read(saved(labels.items(), separator)) == (expected, [])
