"""Fonts and data that tests of several areas use."""

from pathlib import Path

import fontpkg_amiri
import pylopdf_fonts_ar
import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
AMIRI = Path(fontpkg_amiri.__file__).parent / "files" / "Amiri-Regular.ttf"
AMIRI_BOLD = AMIRI.with_name("Amiri-Bold.ttf")
NASKH = Path(pylopdf_fonts_ar.__file__).parent / "NotoNaskhArabic-Variable.ttf"
SANS = NASKH.with_name("NotoSansArabic-Variable.ttf")

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
