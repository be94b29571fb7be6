"""The inner loop of the scan, written as LLVM vector code that compiles for any CPU.

It judges 64 neighbouring windows at once, without a branch: every node of a tree is compared for
all of them, and the leaf is picked by selects. Numba's own vectoriser does not find this form.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from detect.cascade.cascade import NODES, REJECTED

LANES = 64
NARROW = 16  # enough for late stages, which most often judge the windows round one glyph
# A packed tree: 15 offsets into a tile, 15 thresholds and 16 leaves, and two words of padding.
# Thresholds and leaves are repeated in all four bytes, since words broadcast faster than bytes.
TREE_WORDS = 48

_I64 = ir.IntType(64)


def _vector(bits: int, count: int) -> Any:
    return ir.VectorType(ir.IntType(bits), count)


def _splat(builder: Any, value: Any, count: int) -> Any:
    blank = ir.VectorType(value.type, count)(ir.Undefined)
    first = builder.insert_element(blank, value, _I64(0))
    return builder.shuffle_vector(first, blank, _vector(32, count)(None))


def _pick_leaves(builder: Any, tile: Any, tree: Any, lanes: int) -> Any:
    def word(index: int) -> Any:
        return builder.load(builder.gep(tree, [_I64(index)]))

    def repeated(index: int) -> Any:
        return builder.bitcast(_splat(builder, word(index), lanes // 4), _vector(8, lanes))

    def below(node: int) -> Any:
        if node >= NODES:
            return repeated(NODES + node)
        left, right = below(2 * node + 1), below(2 * node + 2)
        row = builder.gep(tile, [builder.zext(word(node), _I64)])
        bins = builder.load(builder.bitcast(row, _vector(8, lanes).as_pointer()), align=1)
        return builder.select(builder.icmp_signed(">", bins, repeated(NODES + node)), right, left)

    return below(0)


def _stage_runner(lanes: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tile, trees, first, last, threshold, scores = arguments
        tile = builder.inttoptr(tile, ir.IntType(8).as_pointer())
        trees = builder.inttoptr(trees, ir.IntType(32).as_pointer())
        scores = builder.inttoptr(scores, _vector(16, lanes).as_pointer())
        before = builder.load(scores, align=2)
        total = cgutils.alloca_once_value(builder, before)
        with cgutils.for_range(builder, last, start=first) as loop:
            tree = builder.gep(trees, [builder.mul(loop.index, _I64(TREE_WORDS))])
            leaves = builder.sext(_pick_leaves(builder, tile, tree, lanes), before.type)
            builder.store(builder.add(builder.load(total), leaves), total)
        after, rejected = builder.load(total), before.type([REJECTED] * lanes)
        least = _splat(builder, builder.trunc(threshold, ir.IntType(16)), lanes)
        alive = builder.and_(
            builder.icmp_signed("!=", before, rejected), builder.icmp_signed(">=", after, least)
        )
        builder.store(builder.select(alive, after, rejected), scores, align=2)
        mask = builder.zext(builder.bitcast(alive, ir.IntType(lanes)), _I64)
        defined_at_zero = ir.IntType(1)(0)
        end = builder.sub(_I64(64), builder.ctlz(mask, defined_at_zero))
        span = [builder.cttz(mask, defined_at_zero), end]
        return context.make_tuple(builder, signature.return_type, span)

    @intrinsic
    def run_stage(
        typing: Any, tile: Any, trees: Any, first: Any, last: Any, threshold: Any, scores: Any
    ) -> Any:
        """Add trees first to last to the scores, reject the low ones, and return the span left.

        `tile`, `trees` and `scores` are addresses.
        """
        return types.UniTuple(types.int64, 2)(*[types.int64] * 6), generate

    return run_stage


run_wide = _stage_runner(LANES)
run_narrow = _stage_runner(NARROW)
