"""`haartrain.train`, `adapt` and `measure`. The commands' tests cover what they share."""

import dataclasses
import json
import shutil
import subprocess
import sys

import cv2
import pytest
from support import AMIRI, ROOT, typeset
from support_measure import TEXTS
from support_promises import STORED

import detect
import haartrain
from haartrain.cli import main

OWN_MODEL = STORED / "model"  # its only language is "own"


@pytest.fixture
def lines(tmp_path):
    folder = tmp_path / "lines"
    folder.mkdir()
    for number, text in enumerate(2 * TEXTS):
        cv2.imwrite(str(folder / f"{number}.png"), typeset(text, em=36 + number).pixels)
        (folder / f"{number}.gt.txt").write_text(text, "utf-8")
    return folder


def rises_to_one(shares):
    return len(set(shares)) > 2 and shares == sorted(shares) and shares[0] >= 0 and shares[-1] == 1


def test_importing_loads_no_large_library_and_no_module_hides_a_function():
    script = (
        "import sys, haartrain; assert not {'numpy', 'cv2', 'joblib'} & set(sys.modules)\n"
        "import pkgutil\n"
        "assert not {m.name for m in pkgutil.iter_modules(haartrain.__path__)}"
        " & set(haartrain.__all__)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_measure_gives_what_the_command_prints(lines, capsys):
    (lines / "0.png").write_bytes(b"")
    (lines / "1.gt.txt").unlink()
    shares, report = [], lines / "report.html"
    result = haartrain.measure(str(lines), line=True, report=report, jobs=1, progress=shares.append)
    assert not capsys.readouterr().out and rises_to_one(shares)
    assert (result.language, result.images) == ("ara", 6) and result.character_accuracy > 90
    assert result.characters == sum(map(len, (2 * TEXTS)[2:]))
    (skipped,), (note,) = result.skipped, result.notes
    assert "0.png" in skipped and note.endswith("1.png: no truth")
    assert note in report.read_text("utf-8") and skipped in report.read_text("utf-8")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.images = 0

    assert main(["measure", str(lines), "--line", "--jobs", "1", "--json"]) == 1
    assert json.loads(capsys.readouterr().out) == result.details
    assert main(["measure", str(lines), "--line", "--jobs", "1"]) == 1
    assert capsys.readouterr().out == f"{result}\n"


def test_a_trained_model_reads_and_is_measured_in_its_only_language(tmp_path, capsys):
    shares = []
    result = haartrain.train(
        out=str(tmp_path / "m"), fonts=AMIRI, lang="num", effort=1, jobs=1, progress=shares.append
    )
    out, err = capsys.readouterr()
    assert not out and "% done" not in err and rises_to_one(shares)
    assert (result.model, result.language) == (tmp_path / "m", "num")
    assert max(result.held_out_errors.values()) < 10
    cv2.imwrite(str(tmp_path / "a.png"), typeset("1907 4826 35 718", lang="num").pixels)
    (tmp_path / "a.gt.txt").write_text("1907 4826 35 718")
    text = detect.read(tmp_path / "a.png", model=result.model, lang="num", line=True).text
    assert text.replace(" ", "") == "1907482635718"
    measured = haartrain.measure([tmp_path / "a.png"], model=result.model, line=True, jobs=1)
    assert measured.language == "num" and measured.character_errors <= 3


def test_adapt_takes_the_models_only_language(lines, tmp_path, capsys):
    shares = []
    result = haartrain.adapt(
        lines, out=tmp_path / "m", model=OWN_MODEL, jobs=1, progress=shares.append
    )
    out, err = capsys.readouterr()
    assert not out and "% done" not in err and rises_to_one(shares)
    assert result.language == "own" and result.held_out == 1
    assert result.trained_on + len(result.unfit) == 7
    before, after = (
        haartrain.measure(lines, model=model, line=True, jobs=1).character_errors
        for model in (OWN_MODEL, result.model)
    )
    assert after < before or after == 0


def test_the_commands_take_the_models_only_language(tmp_path, capsys):
    for name in ("page.png", "page.gt.txt"):
        shutil.copy(STORED / name, tmp_path)
    model = ["--model", str(OWN_MODEL)]
    assert main(["measure", str(tmp_path), *model, "--json", "--jobs", "1"]) == 0
    assert json.loads(capsys.readouterr().out)["language"] == "own"
    assert main(["align", str(tmp_path), *model, "--out", str(tmp_path / "boxes")]) == 0
    assert json.loads(min(tmp_path.glob("boxes/*.json")).read_bytes())["language"] == "own"


def test_a_callback_that_raises_cancels_the_work(lines, tmp_path):
    def cancel(share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        haartrain.adapt(lines, out=tmp_path / "m", model=OWN_MODEL, jobs=1, progress=cancel)
    assert not (tmp_path / "m" / "model.json").exists()


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (haartrain.train, {}, "needs fonts, transcribed lines or both"),
        (haartrain.train, {"fonts": AMIRI, "effort": 5}, "from 1 to 4, not 5"),
        (haartrain.train, {"fonts": AMIRI, "seed": -1}, "seed must be 0 or more"),
        (haartrain.train, {"fonts": "absent/a.ttf"}, "a.ttf: No such file"),
        (haartrain.adapt, {"truth": []}, "at least one folder"),
        (haartrain.adapt, {"truth": "absent"}, "absent: no such file"),
        (haartrain.adapt, {"truth": ".", "model": "out"}, "would replace the model"),
        (haartrain.adapt, {"truth": ".", "jobs": 0}, "1 or more"),
    ],
)
def test_bad_arguments_raise_our_error(tmp_path, monkeypatch, function, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(haartrain.HaartrainError, match=cause):
        function(out="out", **arguments)
    assert not list(tmp_path.iterdir())
