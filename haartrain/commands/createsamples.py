"""`haartrain createsamples`: opencv_createsamples' flags and files."""

import argparse
from pathlib import Path

from detect.errors import UsageError
from haartrain.opencv.flags import opencv_flags, real, side, whole
from haartrain.opencv.settings import Settings

_MODES = (
    "-img and -vec for distorted copies; -img, -bg and -info for test images;"
    " -info and -vec for crops; or -vec alone for a picture of its samples"
)
_SHOW_SCALE = 4.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Give {_MODES}."
    flags = opencv_flags(parser)
    flags.add_argument("-info", type=Path, help="a list of images and their boxes")
    flags.add_argument("-img", type=Path, help="one picture of the object")
    flags.add_argument("-vec", type=Path, help="the file of samples")
    flags.add_argument("-bg", type=Path, help="a list of images without the object")
    for flag, kind, default, purpose in (
        ("-num", whole(1), 1000, "the most samples"),
        ("-w", side("-w"), 24, "the window's width"),
        ("-h", side("-h"), 24, "the window's height"),
        ("-bgcolor", int, 0, "the transparent grey level; 256 with -bgthresh 0 for none"),
        ("-bgthresh", whole(0), 80, "how far from it a level is transparent too"),
        ("-maxidev", whole(0), 40, "the greatest change of brightness"),
        ("-maxxangle", real(), 1.1, "the greatest turn about x, in radians"),
        ("-maxyangle", real(), 1.1, "about y"),
        ("-maxzangle", real(), 0.5, "about z"),
        ("-maxscale", real(), -1, "the largest object in windows; -1 is 0.7 of the background"),
        ("-rngseed", int, 12345, "the seed"),
    ):
        flags.add_argument(
            flag, type=kind, default=default, metavar="N", help=f"{purpose} (default {default})"
        )
    flags.add_argument("-inv", action="store_true", help="invert the object")
    flags.add_argument("-randinv", action="store_true", help="invert half of the copies")
    flags.add_argument(
        "-pngoutput",
        nargs="?",
        const="",
        metavar="WORD",
        help="write the test images as PNG, not JPEG; a word after it is ignored, as it always was",
    )
    flags.add_argument(
        "-show",
        type=real(0.5),
        nargs="?",
        const=_SHOW_SCALE,
        metavar="SCALE",
        help="also write the first samples as VEC.png",
    )


def run(args: argparse.Namespace) -> int:
    if not args.vec and not (args.img and args.bg and args.info):
        raise UsageError(f"give {_MODES}")
    try:
        Settings(args.w, args.h)
    except ValueError as error:
        raise UsageError(str(error)) from None
    from haartrain.opencv.distortion import Distortion
    from haartrain.opencv.samples import Distorter, crop_samples, write_sheet

    if args.img:
        angles = abs(args.maxxangle), abs(args.maxyangle), abs(args.maxzangle)
        distortion = Distortion(
            args.bgcolor, args.bgthresh, args.inv, args.randinv, args.maxidev, angles
        )
        distorter = Distorter(args.img, distortion, args.w, args.h, args.rngseed)
        if args.vec:
            made = distorter.write_samples(args.vec, args.bg, args.num)
        else:
            suffix = ".jpg" if args.pngoutput is None else ".png"
            made = distorter.write_test_images(args.info, args.bg, args.num, args.maxscale, suffix)
        print(f"Done. Created {made} samples")
    elif args.info:
        print(
            f"Done. Created {crop_samples(args.info, args.vec, args.num, args.w, args.h)} samples"
        )
    if args.vec and (args.show or not (args.img or args.info)):
        print(f"Wrote {write_sheet(args.vec, args.w, args.h, args.show or _SHOW_SCALE)}")
    return 0
