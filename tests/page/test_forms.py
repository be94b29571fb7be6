"""Blanks, borders and frames give no text, and take none away."""

import cv2
import numpy as np
import pytest
from support_layout import Sheet

LABELS = ["اسم الطالب:", "المدرسة:", "تاريخ الميلاد:", "رقم الجلوس:"]


def dots(sheet, left, right, y, pitch=0.3):
    for x in np.arange(left, right, pitch):
        centre = round(x * sheet.em), round((y - 0.06) * sheet.em)
        cv2.circle(sheet.pixels, centre, round(0.07 * sheet.em), 0, cv2.FILLED)


@pytest.mark.parametrize("pitch", [0.25, 0.5])
def test_a_dotted_blank_leaves_its_label_and_colon(pitch):
    sheet = Sheet(30, 12, em=40)
    for index, label in enumerate(LABELS):
        sheet.write(28, 2.5 + 2.4 * index, 0, text=label)
        end = np.flatnonzero((sheet.owners == index + 1).any(0))[0] / sheet.em
        dots(sheet, 2, end - 0.3, 2.5 + 2.4 * index, pitch)
    page = sheet.read()
    assert page.text.split("\n") == LABELS
    assert page.unread == ()


def test_two_fields_to_a_row_are_read_across():
    sheet = Sheet(32, 12)
    for y in (2, 4.5, 7, 9.5):
        sheet.write(30, y, 0, text=LABELS[0]).write(15, y, 0, text=LABELS[1], same_line=True)
        dots(sheet, 16, 24.5, y)
        dots(sheet, 2, 10.5, y)
    assert sheet.order() == sheet.numbers


def test_the_zeros_of_a_large_number_are_no_blank():
    page = Sheet().paragraph(lines=3).write(24, 8, 0, text="بلغ العدد ٣٠٠٠٠٠٠٠ نسخة").read()
    assert page.text.count("٠") >= 6


@pytest.mark.parametrize("weight", [0.08, 0.4])
def test_a_dashed_border(weight):
    sheet = Sheet(28, 20).paragraph(25, 4, 22)
    for at in np.arange(1, 26.5, 4 * weight + 0.3):
        for edge in (1, 19):
            sheet.area(at, edge, at + 3 * weight + 0.1, edge + weight)[:] = 0
        for edge in (1, 27) if at < 18.5 else ():
            sheet.area(edge, at, edge + weight, at + 3 * weight + 0.1)[:] = 0
    assert sheet.order() == sheet.numbers


@pytest.mark.parametrize("shape", ["box", "oval"])
@pytest.mark.parametrize("scale", [1.2, 3])
def test_a_framed_heading(shape, scale):
    sheet = Sheet(30, 24).write(15 + 3 * scale, 5.5, 0, scale, "الفصل الأول هنا")
    x, y, width, height = cv2.boundingRect(~sheet.pixels)
    if shape == "box":
        cv2.rectangle(sheet.pixels, (x - 20, y - 14), (x + width + 20, y + height + 14), 0, 3)
    else:
        axes = round(0.65 * width), round(0.9 * height)
        cv2.ellipse(sheet.pixels, (x + width // 2, y + height // 2), axes, 0, 0, 360, 0, 4)
    page = sheet.paragraph(28, 11, 26, lines=7).read()
    assert (page.blocks[0].kind, page.blocks[0].text) == ("heading", sheet.texts[0])
    assert len(list(page.lines)) == 8


def test_a_drawing_does_not_set_the_size_of_the_few_words_beside_it():
    sheet = Sheet(34, 30, em=24).paragraph(32, 24, 20, lines=3)
    for x in range(80, 760, 110):
        points = np.array([(x, 60), (x + 70, 190), (x + 10, 260), (x + 60, 400)])
        cv2.polylines(sheet.pixels, [points], False, 0, 22)
    found = [number for number in sheet.order() if number]
    assert found == sheet.numbers
