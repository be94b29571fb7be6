from support_forms import digit_hand, extract, filled_page, print_form, save_scan

from detect.cascade.model import load_model
from detect.reading.line_reader import LineReader
from haartrain.accuracy.text import character_errors
from haartrain.boosting.plans import PLANS
from haartrain.cli import main
from haartrain.truth.lines import load_lines


def test_cascades_trained_on_extracted_digits_read_95_per_cent_of_others(tmp_path, monkeypatch):
    pdf, hand = print_form(tmp_path, "num"), digit_hand()
    for name, seeds in (("training", range(25)), ("held-out", range(25, 31))):
        pages = (filled_page(pdf, "num", hand, dpi=100, seed=seed)[0] for seed in seeds)
        scans = [save_scan(tmp_path / f"{name}{i}.jpg", page) for i, page in enumerate(pages)]
        assert extract(tmp_path / name, *scans) == 0

    # The default plan on fewer lines, to save time.
    rounds = [step._replace(lines=step.lines * 2 // 5) for step in PLANS[2].rounds]
    monkeypatch.setitem(PLANS, 2, PLANS[2]._replace(rounds=rounds, held_out=48))
    model = str(tmp_path / "model")
    words = ["--lines", str(tmp_path / "training"), "--lang", "num", "--effort", "2", "--jobs", "1"]
    assert main(["train", *words, "--out", model]) == 0

    reader = LineReader(load_model(tmp_path / "model"), "num")
    lines = list(load_lines([tmp_path / "held-out"], reader.glyphset))
    truths = [line.text.replace(" ", "") for line in lines]
    readings = [line.text.replace(" ", "") for line in reader.read([x.pixels for x in lines])]
    digits = sum(map(len, truths))
    assert digits >= 0.99 * 960
    assert sum(map(character_errors, truths, readings)) <= 0.05 * digits
