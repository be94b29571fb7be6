"""Go through docs/tutorial.md in Chromium, and save its pictures. Needs the `dev` extra."""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from scripts.make_example import PARAGRAPHS
from scripts.tutorial.scan import SCAN

COLOURS = 64  # keep the files small


def steps(tab: Page) -> Iterator[str]:
    """Yields the name of each picture, when the tab shows it."""
    tab.set_input_files("#files", SCAN)
    tab.click("#read-book")
    expect(tab.locator("#reading-text")).to_contain_text("2 pages read")
    tab.click("#reading-close")
    expect(tab.locator("#overview .read")).to_have_count(2)
    yield "book"
    tab.click("#overview li:first-child button")
    for number in (1, 2):
        expect(tab.locator(f"#rows li:nth-child({number}) textarea")).to_be_focused()
        tab.keyboard.press("Enter")
    tab.keyboard.press("Tab")
    expect(tab.locator("#progress")).to_have_text("2 lines confirmed")
    expect(tab.locator("#rows textarea").first).to_have_value(PARAGRAPHS[0])
    yield "proofread"
    tab.click("[data-view=page]")
    tab.click("#next-page")
    tab.click("#regions .table")
    yield "page"
    tab.click("[data-view=replace]")
    tab.fill("#find", "فى")
    tab.fill("#replacement", "في")
    tab.check("#whole-words")
    expect(tab.locator("#replace-all")).to_be_enabled()
    yield "replace"
    tab.click("#replace-all")
    expect(tab.locator("#found")).to_have_text("Not found.")
    tab.click("#notices button")
    tab.click("[data-view=book]")
    tab.click("#download")
    with tab.expect_download():
        tab.click("#download-start")
    yield "download"


def save_picture(tab: Page, path: Path) -> None:
    tab.mouse.move(0, 0)
    tab.wait_for_timeout(3000)  # for the lines' images
    picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=SCAN.parent)
    out = parser.parse_args().out
    expect.set_options(timeout=120_000)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (book := Path(folder, "book")).mkdir()
        command = [sys.executable, "-m", "haartrain", "annotate", str(book), "--no-browser"]
        with subprocess.Popen([*command, "--port", "0"], stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                tab = browser.new_page(viewport={"width": 1250, "height": 640})
                tab.set_default_timeout(120_000)
                tab.goto(server.stdout.readline().decode().strip())
                for name in steps(tab):
                    save_picture(tab, out / f"{name}.png")
            finally:
                server.kill()


if __name__ == "__main__":
    main()
