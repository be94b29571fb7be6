"""Typeset annotations/example.png, with its text and glyph boxes. Needs the `dev` extra."""

import argparse
from dataclasses import replace
from pathlib import Path

import fontpkg_amiri

from detect.script.glyphset import load_glyphset
from haartrain.render.fonts import load_fonts
from haartrain.render.sheets import break_lines, stack
from haartrain.render.typeset import Style, set_line

PARAGRAPHS = (
    "قراءة الكتب المطبوعة",
    "في خزائن المكتبات آلاف من الكتب والمجلات لا يصل إليها الباحث إلا بتقليب صفحاتها، لأن"
    " صورها لم تتحول بعد إلى نصوص. وقد وضعنا هذا البرنامج ليقرأ الصفحة المصورة سطرا بعد سطر،"
    " ثم يكتب ما فيها نصا يسهل نسخه والبحث فيه.",
    "تتغير صورة الحرف العربي بحسب موضعه من الكلمة، فإذا جردنا الحروف من نقطها بقي منها ٦١"
    " شكلا فقط. ولكل شكل كاشف صغير يعرفه بخصائص Haar التي تقيس الفرق بين الضوء والظل، ثم تعد"
    " النقط فوقه وتحته، وتضم الحروف بعضها إلى بعض حتى تكتمل الكلمة.",
    "وماذا لو كان خط كتابك غريبا عليه؟ اكتب له بضعة أسطر كما تراها، فيتعلم منها في دقائق"
    " ويقرأ بقية الكتاب بأخطاء أقل.",
)
EM = 44
WIDTH_EMS = 25
GREY_STEP = 17  # sixteen greys keep the file small


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent.parent / "annotations")
    args = parser.parse_args()
    glyphset = load_glyphset("ara")
    fonts = load_fonts([Path(fontpkg_amiri.__file__).parent / "files" / "Amiri-Regular.ttf"])
    lines = [
        set_line(text, fonts, glyphset, Style(em=EM))
        for paragraph in PARAGRAPHS
        for text in break_lines(glyphset.normalise(paragraph).split(), fonts[0], WIDTH_EMS)
    ]
    sheet = stack(lines, glyphset, pitch=round(1.8 * EM), margin=EM)
    greys = (sheet.pixels / GREY_STEP).round().astype("uint8") * GREY_STEP
    replace(sheet, pixels=greys).write(args.out / "example.png", glyphset.language)


if __name__ == "__main__":
    main()
