import pytest

from haartrain.cli import main


@pytest.mark.parametrize(
    "words",
    [
        ["measure", "lines", "--jobs", "0"],
        ["render", "--font", "a.ttf", "--out", "pages", "--seed", "-1"],
    ],
)
def test_a_count_out_of_range_is_a_usage_error_that_names_its_flag(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert f"argument {words[-2]}: '{words[-1]}' is not a whole number" in capsys.readouterr().err
