"""The inner loop of the scan, written as LLVM vector code that compiles for any CPU.

It judges 64 neighbouring windows at once, without a branch: every node of a tree is compared for
all of them, and the leaf is picked by selects. Numba's own vectoriser does not find this form.
"""

from typing import Any

from detect.cascade.cascade import NODES, REJECTED
from detect.kernels import DeferredModule, intrinsic

ir, types, cgutils = map(DeferredModule, ("llvmlite.ir", "numba.types", "numba.core.cgutils"))

LANES = 64
HALF, QUARTER = 32, 16  # enough for late stages, which most often judge a glyph or two
# A packed tree's bytes: a word for each node's offset into a tile, the thresholds, and the leaves.
THRESHOLDS_AT, LEAVES_AT, TREE_BYTES = 64, 80, 96


def _long(value: int) -> Any:
    return ir.IntType(64)(value)


def _vector(bits: int, count: int) -> Any:
    return ir.VectorType(ir.IntType(bits), count)


def _splat(builder: Any, value: Any, count: int) -> Any:
    blank = ir.VectorType(value.type, count)(ir.Undefined)
    first = builder.insert_element(blank, value, _long(0))
    return builder.shuffle_vector(first, blank, _vector(32, count)(None))


def _pick_leaves(builder: Any, tile: Any, tree: Any, lanes: int) -> Any:
    def load(base: Any, offset: Any, kind: Any) -> Any:
        return builder.load(
            builder.bitcast(builder.gep(base, [offset]), kind.as_pointer()), align=1
        )

    def repeated(values: Any, index: int) -> Any:
        return builder.shuffle_vector(values, values, _vector(32, lanes)([index] * lanes))

    def below(node: int) -> Any:
        if node >= NODES:
            return repeated(leaves, node - NODES)
        left, right = below(2 * node + 1), below(2 * node + 2)
        offset = builder.zext(load(tree, _long(4 * node), ir.IntType(32)), ir.IntType(64))
        bins = load(tile, offset, _vector(8, lanes))
        goes_right = builder.icmp_signed(">", bins, repeated(thresholds, node))
        return builder.select(goes_right, right, left)

    thresholds, leaves = (
        load(tree, _long(at), _vector(8, 16)) for at in (THRESHOLDS_AT, LEAVES_AT)
    )
    return below(0)


def _mask(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), ir.IntType(64))


def _stage_runner(lanes: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tile, trees, first, last, least, scores, live = arguments
        tile = builder.inttoptr(tile, ir.IntType(8).as_pointer())
        trees = builder.inttoptr(trees, ir.IntType(8).as_pointer())
        scores = builder.inttoptr(scores, _vector(16, lanes).as_pointer())
        live = builder.bitcast(builder.trunc(live, ir.IntType(lanes)), _vector(1, lanes))
        before = builder.load(scores, align=2)
        total = cgutils.alloca_once_value(builder, before)
        with cgutils.for_range(builder, last, start=first) as loop:
            tree = builder.gep(trees, [builder.mul(loop.index, _long(TREE_BYTES))])
            leaves = builder.sext(_pick_leaves(builder, tile, tree, lanes), before.type)
            builder.store(builder.add(builder.load(total), leaves), total)
        after = builder.load(total)
        bounds = _splat(builder, builder.trunc(least, ir.IntType(16)), lanes)
        alive = builder.and_(live, builder.icmp_signed(">=", after, bounds))
        judged = builder.select(alive, after, before.type([REJECTED] * lanes))
        builder.store(builder.select(live, judged, before), scores, align=2)
        return _mask(builder, alive)

    @intrinsic
    def run_stage(
        typing: Any,
        tile: Any,
        trees: Any,
        first: Any,
        last: Any,
        least: Any,
        scores: Any,
        live: Any,
    ) -> Any:
        """Add trees first to last to the live lanes' scores, and reject those below `least`.

        Returns the lanes that remain, a bit mask like `live`. `tile`, `trees` and `scores` are
        addresses.
        """
        return types.uint64(*[types.int64] * 6, types.uint64), generate

    return run_stage


run_all, run_half, run_quarter = map(_stage_runner, (LANES, HALF, QUARTER))


@intrinsic
def begin(typing: Any, asked: Any, bias: Any, scores: Any) -> Any:
    """Give the bias to the lanes whose flag at `asked` is set, reject the rest, and say which."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        asked, bias, scores = arguments
        flags = builder.load(builder.inttoptr(asked, _vector(8, LANES).as_pointer()), align=1)
        live = builder.icmp_signed("!=", flags, flags.type(None))
        biases = _splat(builder, bias, LANES)
        begun = builder.select(live, biases, biases.type([REJECTED] * LANES))
        builder.store(begun, builder.inttoptr(scores, biases.type.as_pointer()), align=2)
        return _mask(builder, live)

    return types.uint64(types.int64, types.int16, types.int64), generate


@intrinsic
def first_lane(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.uint64), generate
