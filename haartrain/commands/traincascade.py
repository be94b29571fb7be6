"""`haartrain traincascade`: opencv_traincascade's flags and files."""

import argparse
from pathlib import Path

from detect.errors import UsageError
from detect.workers import job_count, one_thread
from haartrain.opencv.flags import opencv_flags, real, side, whole
from haartrain.opencv.settings import FLAGS, Settings

_MAX_CACHE = 512  # MiB; scripts give the original gigabytes, which are of no use here
_SETTINGS = {
    "width": (side("-w"), "the window's width"),
    "height": (side("-h"), "the window's height"),
    "feature_type": (str.upper, "HAAR or LBP"),
    "mode": (str.upper, "the Haar shapes: BASIC, CORE or ALL"),
    "boost_type": (str.upper, "DAB, RAB, LB or GAB"),
    "min_hit_rate": (real(), "the share of positives that each stage keeps"),
    "max_false_alarm": (real(), "the share of negatives that a stage may keep"),
    "weight_trim_rate": (real(), "the share of the weight that each tree is fitted to"),
    "max_depth": (int, "the depth of a tree; 1 is a stump"),
    "max_weak_count": (int, "the most trees in a stage"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags = opencv_flags(parser)
    flags.add_argument("-data", type=Path, required=True, help="the folder to write or resume")
    flags.add_argument("-vec", type=Path, required=True, help="the positives, from createsamples")
    flags.add_argument("-bg", type=Path, required=True, help="a list of images without the object")
    for flag, kind, default, purpose in (
        ("-numPos", whole(1), 2000, "positives for each stage"),
        ("-numNeg", whole(1), 1000, "negatives for each stage"),
        ("-numStages", whole(1), 20, "the most stages"),
        ("-precalcValBufSize", whole(0), 1024, "MiB for caching the backgrounds"),
        ("-precalcIdxBufSize", whole(0), 1024, f"more of the same, up to {_MAX_CACHE} in all"),
        ("-numThreads", int, 0, "0 is one for each core"),
        ("-acceptanceRatioBreakValue", real(), -1, "stop once so few background windows pass"),
    ):
        flags.add_argument(
            flag, type=kind, default=default, metavar="N", help=f"{purpose} (default {default})"
        )
    flags.add_argument("-baseFormatSave", action="store_true", help="write OpenCV 1's format")
    parser.add_argument(
        "--no-margins",
        action="store_true",
        help="meet the two rates on the samples alone, as the original does",
    )
    flags.add_argument("-stageType", type=str.upper, choices=["BOOST"])
    for name, flag in FLAGS.items():
        flags.add_argument(
            flag,
            dest=name,
            type=_SETTINGS[name][0],
            metavar=name.rpartition("_")[2].upper(),
            help=f"{_SETTINGS[name][1]} (default {getattr(Settings, name)})",
        )


def run(args: argparse.Namespace) -> int:
    if args.feature_type == "HOG":
        raise UsageError("-featureType HOG: OpenCV cannot load HOG cascades; use HAAR or LBP")
    with one_thread():
        _train(args)
    return 0


def _train(args: argparse.Namespace) -> None:
    from haartrain.opencv.folder import TrainingFolder
    from haartrain.opencv.training import Job, train_cascade

    given = {name: getattr(args, name) for name in FLAGS if getattr(args, name) is not None}
    job = Job(
        vec=args.vec,
        backgrounds=args.bg,
        positives=args.numPos,
        negatives=args.numNeg,
        stages=args.numStages,
        break_ratio=args.acceptanceRatioBreakValue,
        cache_bytes=min(args.precalcValBufSize + args.precalcIdxBufSize, _MAX_CACHE) << 20,
        threads=job_count(args.numThreads if args.numThreads > 0 else None),
        margins=not args.no_margins,
    )
    train_cascade(TrainingFolder(args.data, given, args.baseFormatSave), job)
