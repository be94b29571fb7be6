import pytest

from detect.errors import InputError
from detect.files import atomic_file, read_text

TEXT = "انظر Paris وLondon، ثم «اكتب» 12، 13\nكتاب جميل في المكتبة\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1256"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_as_users_save_it(tmp_path, encoding, line_end):
    (tmp_path / "a.txt").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a.txt") == TEXT


@pytest.mark.parametrize(
    "content",
    [
        "كتاب جميل في المكتبة".encode("iso-8859-6"),
        "Größe und Bäume".encode("latin-1"),
        TEXT.encode()[:-2],
        b"\x89PNG\r\n\x1a\n\0\0\0\r",
    ],
)
def test_other_bytes_are_refused_by_name(tmp_path, content):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(InputError, match="a.txt: "):
        read_text(tmp_path / "a.txt")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "a") as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
