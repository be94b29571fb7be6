"""Taking text out of what extractors find, while the page looks as it did.

Extractors ask a font's ToUnicode map what each code means, and viewers draw an embedded font
without it. So muted text is shown in a copy of its font in which every code means a space.
"""

import collections
from collections.abc import Iterable
from typing import Any

import pikepdf

from detect.output.pdf.content import Content, Show
from detect.output.pdf.font import to_unicode

_PROGRAMS = "/FontFile", "/FontFile2", "/FontFile3"


def is_embedded(font: Any) -> bool:
    """A viewer chooses the glyphs of any other font by their meaning, so that cannot change."""
    if font is None:
        return False
    descendants = font.get("/DescendantFonts")
    if isinstance(descendants, pikepdf.Array) and len(descendants):
        font = descendants[0]
    if not isinstance(font, pikepdf.Dictionary):
        return False
    descriptor = font.get("/FontDescriptor")
    has_program = isinstance(descriptor, pikepdf.Dictionary) and any(
        key in descriptor for key in _PROGRAMS
    )
    return has_program or font.get("/Subtype") == "/Type3"


def mute(pdf: pikepdf.Pdf, shows: Iterable[Show]) -> None:
    by_font: dict[tuple[Content, str], list[Show]] = collections.defaultdict(list)
    for show in shows:
        if show.font is not None:
            by_font[show.content, str(show.state.font[0])].append(show)
    for (content, _), group in by_font.items():
        name = content.add_resource("/Font", _meaningless_copy(pdf, group))
        for show in group:
            font = show.state.font
            instruction = content.instructions[show.index]
            content.replace(show.index, ([name, font[1]], "Tf"), instruction, (font, "Tf"))
            drop_actual_text(show)


def drop_actual_text(show: Show) -> None:
    """Marked content may state a text, which extractors take in place of the glyphs'."""
    for index in show.spans:
        operands = show.content.instructions[index].operands
        if len(operands) != 2:
            continue
        tag, properties = operands
        if isinstance(properties, pikepdf.Name):
            properties = show.content.resource("/Properties", properties)
        if isinstance(properties, pikepdf.Dictionary) and "/ActualText" in properties:
            rest = {key: properties[key] for key in ("/MCID", "/Lang") if key in properties}
            show.content.replace(index, ([tag, pikepdf.Dictionary(rest)], "BDC"))


def _meaningless_copy(pdf: pikepdf.Pdf, shows: list[Show]) -> Any:
    font: Any = shows[0].font
    size = 2 if font.get("/Subtype") == "/Type0" else 1
    codes = {
        string[start : start + size]
        for show in shows
        for string in show.strings
        for start in range(0, len(string) - size + 1, size)
    }
    copy = pikepdf.Dictionary(dict(font.items()))
    copy.ToUnicode = pdf.make_stream(to_unicode(dict.fromkeys(sorted(codes), " "), size))
    return pdf.make_indirect(copy)
