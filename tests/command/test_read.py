import io
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image
from rapidfuzz.distance import Levenshtein
from support_command import TEXTS, book, picture, save_page
from support_output import encoded

import detect
from detect.files import data_folder


def test_every_kind_of_source_gives_the_same_document(tmp_path):
    path = save_page(tmp_path / "page.png")
    document = detect.read(path)
    assert isinstance(document, detect.Document)
    assert Levenshtein.distance(str(document), TEXTS[0]) < 5
    image = picture(0)
    for source in (str(path), path.read_bytes(), image, np.asarray(image.convert("RGB"))):
        assert detect.read(source) == document


def test_a_callers_image_is_turned_by_its_exif_and_left_as_it_is():
    exif = Image.Exif()
    exif[0x0112] = 6
    image = Image.open(io.BytesIO(encoded(picture(0).rotate(90, expand=True), exif=exif)))
    assert detect.read(image) == detect.read(picture(0))
    assert (image.size, image.getexif()[0x0112]) == ((200, 560), 6)


def test_boxes_of_a_fax_fit_its_own_pixels():
    fax = encoded(picture(0).resize((560, 100)), "TIFF", dpi=(200, 100))
    (page,), (plain,) = detect.read(fax).pages, detect.read(picture(0)).pages
    assert (page.width, page.height) == (560, 100)
    assert page.blocks[0].box.bottom == pytest.approx(plain.blocks[0].box.bottom / 2, abs=4)


def test_threads_may_read_the_pages_of_one_file():
    data = book(4, "PDF")
    with ThreadPoolExecutor(4) as pool:
        pages = tuple(pool.map(lambda n: detect.read(data, pages=[n]).pages[0], range(1, 5)))
    assert pages == detect.read(data).pages
    assert [page.number for page in pages] == [1, 2, 3, 4]


def test_a_model_that_changed_is_loaded_again(tmp_path):
    folder = shutil.copytree(data_folder("cascades"), tmp_path / "model")
    assert detect.read(picture(0), model=folder) == detect.read(picture(0))
    (folder / "model.json").write_text("{")
    with pytest.raises(detect.HaartrainError, match="damaged"):
        detect.read(picture(0), model=folder)


def test_what_cannot_be_read_raises(tmp_path):
    with pytest.raises(detect.HaartrainError, match="gone.png"):
        detect.read(tmp_path / "gone.png")
    with pytest.raises(detect.HaartrainError, match="no page 2"):
        detect.read(picture(0), pages=[2])
    with pytest.raises(detect.HaartrainError, match="no language"):
        detect.read(picture(0), lang="xyz")
    with pytest.raises(TypeError, match="not <class 'int'>"):
        detect.read(7)
