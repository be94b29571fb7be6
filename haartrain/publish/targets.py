"""Which files to publish, under the names that `detect` would give them."""

from pathlib import Path

from detect.batch.inputs import Input
from detect.batch.options import Options, PageRanges
from detect.batch.plan import Target, plan


def batch_options(format: str, out_dir: Path, pages: PageRanges | None = None) -> Options:
    """Only those that bear on finding inputs and naming outputs matter."""
    return Options(
        lang=None,
        line=False,
        vowels=False,
        pages=pages,
        model=None,
        format=format,
        out_dir=out_dir,
        overlay=False,
        skip_existing=False,
        jobs=1,
        scheduler=None,
        scale_factor=None,
        min_neighbours=None,
    )


def targets_for(inputs: list[Input], format: str, out_dir: Path) -> list[Target]:
    return plan(inputs, batch_options(format, out_dir))
