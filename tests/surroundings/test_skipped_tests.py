import shutil
import subprocess
import sys

from support import ROOT


def test_a_run_says_what_it_skipped_and_how_to_get_it(tmp_path):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "test_a.py").write_text(
        "import pytest\n"
        "@pytest.mark.skip(reason='Poppler is absent')\n"
        "@pytest.mark.parametrize('n', [1, 2])\n"
        "def test_pdf(n): pass\n"
        "def test_page(): pytest.skip('chromium is not on PATH')\n"
    )
    out = subprocess.check_output([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, text=True)
    assert "2 test(s) skipped for want of Poppler: `apt install poppler-utils`" in out
    assert "1 test(s) skipped for want of Chromium: `apt install chromium`" in out
    assert "2 in test_a.py" in out and "LibreOffice" not in out
