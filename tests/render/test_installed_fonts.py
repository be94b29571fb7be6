import shutil
from pathlib import Path

import pytest
from support import AMIRI, AMIRI_BOLD, NASKH

from detect.errors import InputError
from haartrain.cli import main
from haartrain.render import installed_fonts
from haartrain.render.installed_fonts import find_installed, font_files, installed_files


@pytest.fixture
def fonts(tmp_path, monkeypatch):
    """The machine's only fonts, under file names that tell nothing."""
    folder = tmp_path / "fonts"
    folder.mkdir()
    for name, font in (("a.ttf", AMIRI_BOLD), ("b.TTF", AMIRI), ("My-Naskh.ttf", NASKH)):
        shutil.copy(font, folder / name)
    (folder / "0-damaged.otf").write_bytes(b"not a font")
    (folder / "1-gone.ttf").symlink_to("nowhere")
    monkeypatch.setattr(installed_fonts, "installed_files", lambda: sorted(folder.iterdir()))
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("Amiri", "b.TTF"),
        ("amiri bold", "a.ttf"),
        ("Amiri-Regular.ttf", "b.TTF"),
        ("Noto Naskh Arabic", "My-Naskh.ttf"),
        ("my-naskh.ttf", "My-Naskh.ttf"),
    ],
)
def test_a_font_is_found_by_its_family_its_full_name_or_its_file(fonts, name, file):
    assert font_files([Path(name)]) == [fonts / file]


def test_a_file_of_that_name_comes_first_and_a_path_is_never_a_name(fonts):
    Path("Amiri").touch()
    given = [Path("Amiri"), Path("fonts"), Path("absent/Amiri-Bold.ttf")]
    assert font_files(given) == given


@pytest.mark.parametrize(
    ("name", "advice"), [("Amirri", "did you mean 'Amiri'"), ("Lateef", "fonts-hosny-amiri")]
)
def test_an_unknown_name_gets_advice(fonts, name, advice):
    with pytest.raises(InputError, match=f"^{name}: .*no installed font.*{advice}"):
        find_installed(name)


def test_the_users_own_folder_comes_first_and_font_packages_count(tmp_path, monkeypatch):
    own = tmp_path / "fonts" / "arabic" / "own.otf"
    own.parent.mkdir(parents=True)
    own.touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    files = installed_files()
    assert files[0] == own and AMIRI in files


def test_a_command_takes_the_name(fonts):
    assert main(["render", "--font", "Amiri Bold", "--line", "--count", "1", "--out", "out"]) == 0
    assert Path("out/a-0001.png").exists()
