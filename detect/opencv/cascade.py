"""A cascade as OpenCV knows it, and its XML in the current and the old format."""

import array
import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from detect.cascade.haar import Feature, Rect
from detect.errors import ModelError
from detect.files import read_bytes, write_atomic

LBP_CODES = 256
STAGE_SLACK = 1e-5  # OpenCV lowers every stage threshold by this


class Node(NamedTuple):
    """A child above 0 is a node of the same tree; a child c <= 0 is the leaf -c."""

    left: int
    right: int
    feature: int
    threshold: float = 0.0  # Haar: a value below it goes left
    subset: tuple[int, ...] = ()  # LBP: 8 signed words, with a bit for each code that goes left


class Tree(NamedTuple):
    nodes: tuple[Node, ...]  # the root first, and parents before their children
    leaves: tuple[float, ...]  # one more than nodes


class Stage(NamedTuple):
    """Rejects a window if the sum of its trees' leaves is below the threshold."""

    threshold: float
    trees: tuple[Tree, ...]


@dataclass(frozen=True)
class OpenCVCascade:
    width: int
    height: int
    stages: tuple[Stage, ...]
    features: tuple[Feature, ...]  # for LBP, the one rect is the top left cell of nine
    lbp: bool = False


def single(value: float | str) -> float:
    """The nearest single-precision number, which is what OpenCV holds."""
    return array.array("f", [float(value)])[0]


def used_only(stages: Sequence[Stage]) -> tuple[tuple[Stage, ...], list[int]]:
    """The stages with their features numbered from 0, and the old number of each."""
    used = sorted({n.feature for stage in stages for tree in stage.trees for n in tree.nodes})
    number = {old: new for new, old in enumerate(used)}

    def renumbered(tree: Tree) -> Tree:
        return Tree(tuple(n._replace(feature=number[n.feature]) for n in tree.nodes), tree.leaves)

    return tuple(Stage(s.threshold, tuple(map(renumbered, s.trees))) for s in stages), used


def write_cascade(
    path: Path, cascade: OpenCVCascade, header: Mapping[str, Any] | None = None
) -> None:
    """`header` replaces the fields before the stages, for a trainer that records its settings."""
    fields = header or {
        "stageType": "BOOST",
        "featureType": "LBP" if cascade.lbp else "HAAR",
        "height": cascade.height,
        "width": cascade.width,
        "stageParams": {"maxWeakCount": max(len(stage.trees) for stage in cascade.stages)},
        "featureParams": {"maxCatCount": LBP_CODES * cascade.lbp, "featSize": 1},
    }
    stages = "".join(f"<_>{stage_xml(stage)}</_>\n" for stage in cascade.stages)
    features = "".join(f"<_>{_feature_xml(f, cascade.lbp)}</_>\n" for f in cascade.features)
    body = {"stageNum": len(cascade.stages), "stages": f"\n{stages}", "features": f"\n{features}"}
    write_storage(path, "cascade", fields_xml({**fields, **body}))


def write_old_cascade(path: Path, cascade: OpenCVCascade) -> None:
    """The format of OpenCV 1, which has no LBP."""

    def node_xml(node: Node, tree: Tree) -> str:
        fields = {
            "feature": _feature_xml(cascade.features[node.feature], lbp=False),
            "threshold": _real(node.threshold),
        }
        for side, child in (("left", node.left), ("right", node.right)):
            if child > 0:
                fields[f"{side}_node"] = str(child)
            else:
                fields[f"{side}_val"] = _real(tree.leaves[-child])
        return f"<_>{fields_xml(fields)}</_>"

    stages = ""
    for i, (threshold, trees) in enumerate(cascade.stages):
        listed = "".join(f"<_>{''.join(node_xml(n, t) for n in t.nodes)}</_>\n" for t in trees)
        stage = {"trees": listed, "stage_threshold": _real(threshold), "parent": i - 1, "next": -1}
        stages += f"<_>{fields_xml(stage)}</_>\n"
    body = fields_xml({"size": f"{cascade.width} {cascade.height}", "stages": stages})
    write_storage(path, "cascade", body, ' type_id="opencv-haar-classifier"')


def write_storage(path: Path, name: str, body: str, attributes: str = "") -> None:
    node = f"<{name}{attributes}>\n{body}</{name}>"
    write_atomic(path, f'<?xml version="1.0"?>\n<opencv_storage>\n{node}\n</opencv_storage>\n')


def fields_xml(fields: Mapping[str, Any]) -> str:
    return "".join(
        f"<{name}>{fields_xml(value) if isinstance(value, Mapping) else value}</{name}>\n"
        for name, value in fields.items()
    )


def stage_xml(stage: Stage) -> str:
    trees = "".join(
        f"\n<_><internalNodes>{' '.join(map(_node_xml, nodes))}</internalNodes>\n"
        f"<leafValues>{' '.join(map(_real, leaves))}</leafValues></_>"
        for nodes, leaves in stage.trees
    )
    head = {"maxWeakCount": len(stage.trees), "stageThreshold": _real(stage.threshold)}
    return fields_xml({**head, "weakClassifiers": trees})


def _node_xml(node: Node) -> str:
    test = " ".join(map(str, node.subset)) if node.subset else _real(node.threshold)
    return f"{node.left} {node.right} {node.feature} {test}"


def _feature_xml(feature: Feature, lbp: bool) -> str:
    if lbp:
        return "<rect>{} {} {} {}</rect>".format(*feature.rects[0])
    rects = "".join(f"<_>{x} {y} {w} {h} {weight:.9g}</_>" for x, y, w, h, weight in feature.rects)
    return f"<rects>{rects}</rects><tilted>{feature.tilted:d}</tilted>"


def _real(value: float) -> str:
    """Nine digits hold any single-precision number exactly."""
    return f"{value:.8e}"


@contextlib.contextmanager
def read_storage(path: Path, what: str) -> Iterator[Element]:
    """The one node of an OpenCV XML file. A fault in reading it becomes a clear error."""
    # OpenCV's own cascades have comments that are not well-formed XML.
    data = re.sub(rb"<!--.*?-->", b"", read_bytes(path), flags=re.DOTALL)
    try:
        storage = ElementTree.fromstring(data)
        if storage.tag != "opencv_storage" or not len(storage):
            raise ValueError("it has no <opencv_storage> with a node inside")
        yield storage[0]
    except (ParseError, ValueError, LookupError) as error:
        raise ModelError(f"{path}: not a usable {what}: {error}") from None


def child(parent: Element, name: str) -> Element:
    found = parent.find(name)
    if found is None:
        raise ValueError(f"<{name}> is missing")
    return found


def text_of(parent: Element, name: str) -> str:
    return (child(parent, name).text or "").strip()


def read_cascade(path: Path) -> OpenCVCascade:
    with read_storage(path, "OpenCV cascade") as root:
        cascade = _parse_current(root) if root.find("size") is None else _parse_old(root)
        if not cascade.stages or min(cascade.width, cascade.height) < 3:
            raise ValueError("it has no stages, or a window under 3 pixels")
        for stage in cascade.stages:
            check_stage(stage, len(cascade.features))
        for i, feature in enumerate(cascade.features):
            left, top, right, bottom = feature.extent()
            if cascade.lbp:
                right, bottom = left + 3 * (right - left), top + 3 * (bottom - top)
            if min(left, top) < 0 or right > cascade.width or bottom > cascade.height:
                raise ValueError(f"feature {i} lies outside the window")
        return cascade


def _parse_current(root: Element) -> OpenCVCascade:
    kind = text_of(root, "featureType")
    if kind not in ("HAAR", "LBP"):
        raise ValueError(f"its features are {kind}, and OpenCV loads only HAAR and LBP")
    return OpenCVCascade(
        int(text_of(root, "width")),
        int(text_of(root, "height")),
        tuple(parse_stage(stage, kind == "LBP") for stage in child(root, "stages")),
        tuple(_parse_feature(feature, kind == "LBP") for feature in child(root, "features")),
        kind == "LBP",
    )


def parse_stage(stage: Element, lbp: bool) -> Stage:
    trees = []
    for tree in child(stage, "weakClassifiers"):
        words = [iter(text_of(tree, "internalNodes").split())] * (11 if lbp else 4)
        nodes = tuple(
            Node(int(left), int(right), int(feature), 0.0, tuple(map(int, test)))
            if lbp
            else Node(int(left), int(right), int(feature), single(test[0]))
            for left, right, feature, *test in zip(*words, strict=True)
        )
        trees.append(Tree(nodes, tuple(map(single, text_of(tree, "leafValues").split()))))
    return Stage(single(text_of(stage, "stageThreshold")), tuple(trees))


def check_stage(stage: Stage, features: int) -> None:
    """Neither OpenCV's kernels nor ours check an index."""
    if not stage.trees:
        raise ValueError("a stage has no trees")
    for nodes, leaves in stage.trees:
        if not nodes or len(leaves) != len(nodes) + 1:
            raise ValueError(f"a tree has {len(nodes)} nodes and {len(leaves)} leaves")
        for i, node in enumerate(nodes):
            if not 0 <= node.feature < features:
                raise ValueError(f"a tree uses feature {node.feature} of {features}")
            if not all(i < c < len(nodes) or 0 <= -c < len(leaves) for c in node[:2]):
                raise ValueError("a node has a child that its tree lacks")
            if any(not -(2**31) <= word < 2**31 for word in node.subset):
                raise ValueError("a node's LBP codes do not fit 32 bits")


def _parse_feature(feature: Element, lbp: bool) -> Feature:
    listed = [f"{text_of(feature, 'rect')} 1"] if lbp else [r.text for r in child(feature, "rects")]
    rects = tuple(
        Rect(int(x), int(y), int(width), int(height), float(weight))
        for x, y, width, height, weight in ((text or "").split() for text in listed)
    )
    if not 1 <= len(rects) <= 3:
        raise ValueError(f"a feature has {len(rects)} rectangles, not 1 to 3")
    return Feature(rects, bool(int(feature.findtext("tilted", "0"))))


def _parse_old(root: Element) -> OpenCVCascade:
    features: list[Feature] = []

    def parse_tree(tree: Element) -> Tree:
        nodes, leaves = [], []
        for node in tree:
            children = []
            for side in ("left", "right"):
                if node.find(f"{side}_node") is None:
                    leaves.append(single(text_of(node, f"{side}_val")))
                    children.append(1 - len(leaves))
                else:
                    children.append(int(text_of(node, f"{side}_node")))
            left, right = children
            nodes.append(Node(left, right, len(features), single(text_of(node, "threshold"))))
            features.append(_parse_feature(child(node, "feature"), lbp=False))
        return Tree(tuple(nodes), tuple(leaves))

    stages = tuple(
        Stage(single(text_of(s, "stage_threshold")), tuple(map(parse_tree, child(s, "trees"))))
        for s in child(root, "stages")
    )
    width, height = map(int, text_of(root, "size").split())
    return OpenCVCascade(width, height, stages, tuple(features))
