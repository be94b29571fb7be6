"""Draw a glyph set's blank form as a PDF."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from detect.errors import InputError
from detect.files import atomic_file
from detect.script.glyphset import GlyphSet
from haartrain.forms import sheet as layout
from haartrain.forms.characters import Character, alphabet, field_text
from haartrain.forms.sheet import Area, Field, Sheet
from haartrain.render.fonts import Font, load_fonts
from haartrain.render.installed_fonts import installed_files
from haartrain.render.typeset import SetLine, Style, set_line

_DPI = 600
_MM = _DPI / layout.INCH
_PROMPT_EM = 4.8  # millimetres, like all lengths here
_PROMPT_BASELINE = 2.7  # above the field
_PROMPT_CLEARANCE = 1.6  # keeps a tail away from the rule and from the handwriting
# In these, I, l and 1 differ, and the Arabic letters are plain naskh.
_PREFERRED = ("dejavuserif", "notonaskharabic-regular", "amiri-regular", "dejavusans", "times")
_INSTRUCTIONS = (
    "Copy each character into the box, right under its model, with a dark pen.",
    "Leave clear gaps between the characters, and keep off the lines.",
)
_QUESTIONS = ("Date", "Year of birth (optional)", "Sex (optional)", "Group")


def print_form(glyphset: GlyphSet, fonts: Sequence[Font], out: Path) -> int:
    """Write the PDF and count its sheets. Installed fonts set what `fonts` cannot."""
    prompts = set_prompts(glyphset, fonts, round(_PROMPT_EM * _MM))
    sheets = layout.plan_sheets(glyphset)
    name = f"Sample form: {glyphset.language}"
    first, *others = (
        _draw(sheet, prompts, f"{name}, sheet {sheet.number} of {len(sheets)}") for sheet in sheets
    )
    with atomic_file(out) as file:
        first.save(file, "PDF", resolution=_DPI, save_all=True, append_images=others, title=name)
    return len(sheets)


def set_prompts(glyphset: GlyphSet, fonts: Sequence[Font], em: int) -> dict[Character, SetLine]:
    """Each character of the alphabet in the first font that can set it."""
    waiting = alphabet(glyphset)
    prompts = {}
    for font in _candidates(fonts):
        for character in waiting:
            if all(font.can_set(part, glyphset) for part in character.prompt):
                text = field_text([character], glyphset)
                prompts[character] = set_line(text, [font], glyphset, Style(em))
        waiting = [character for character in waiting if character not in prompts]
        if not waiting:
            return prompts
    lacking = " ".join(dict.fromkeys(character.text for character in waiting))
    raise InputError(f"no installed font can set {lacking}; give one with --font")


def _candidates(given: Sequence[Font]) -> Iterator[Font]:
    yield from given
    for file in sorted(installed_files(), key=_preference):
        try:
            yield from load_fonts([file])
        except InputError:
            continue


def _preference(file: Path) -> tuple[int, bool, str]:
    name = file.stem.lower()
    rank = _PREFERRED.index(name) if name in _PREFERRED else len(_PREFERRED)
    return rank, any(style in name for style in ("bold", "italic", "oblique")), name


def _draw(sheet: Sheet, prompts: dict[Character, SetLine], title: str) -> Image.Image:
    page = Image.new("1", Area(0, 0, layout.WIDTH, layout.HEIGHT).box(_MM)[2:], 1)
    _draw_header(page, title)
    for bar, printed in zip(layout.BARS, sheet.code, strict=True):
        _fill(page, bar, 0 if printed else 1)
    for field in sheet.fields:
        _fill(page, field.area.grown(layout.RULE / 2), 0)
        _fill(page, field.area.grown(-layout.RULE / 2), 1)
        _draw_prompts(page, field, prompts)
    return page


def _draw_header(page: Image.Image, title: str) -> None:
    def write(text: str, x: float, y: float, size: float) -> None:
        font = ImageFont.load_default(size * _MM)
        ImageDraw.Draw(page).text((x * _MM, y * _MM), text, 0, font, anchor="ls")

    left = layout.FRAME.left
    write(title, left, 17, 5.5)
    for row, sentence in enumerate(_INSTRUCTIONS):
        write(sentence, left, 23 + 4.5 * row, 3.5)
    for column, question in enumerate(_QUESTIONS):
        x = left + 46.5 * column
        _fill(page, Area(x, 38, x + 40.5, 38.15), 0)
        write(question, x, 41.5, 2.8)


def _draw_prompts(page: Image.Image, field: Field, prompts: dict[Character, SetLine]) -> None:
    for character, centre in zip(field.characters, field.centres, strict=True):
        prompt = prompts[character]
        ink = Image.fromarray(prompt.pixels < 128)
        left, _, right, bottom = ink.getbbox() or (0, 0, 0, 0)
        y = min(
            (field.area.top - _PROMPT_BASELINE) * _MM - prompt.baseline,
            (field.area.top - _PROMPT_CLEARANCE) * _MM - bottom,
        )
        page.paste(0, (round(centre * _MM - (left + right) / 2), round(y)), ink)


def _fill(page: Image.Image, area: Area, colour: int) -> None:
    box = area.box(_MM)
    page.paste(colour, (box.x, box.y, box.right, box.bottom))
