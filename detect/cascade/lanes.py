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
# A packed tree: 15 offsets into a tile, 15 thresholds and 16 leaves, and two words of padding.
# Thresholds and leaves are repeated in all four bytes, since words broadcast faster than bytes.
TREE_WORDS = 48

_BYTES = ir.VectorType(ir.IntType(8), LANES)
_WORDS = ir.VectorType(ir.IntType(32), LANES // 4)
_SCORES = ir.VectorType(ir.IntType(16), LANES)


def _splat(builder: Any, value: Any, kind: Any) -> Any:
    first = builder.insert_element(kind(ir.Undefined), value, ir.IntType(32)(0))
    zeros = ir.VectorType(ir.IntType(32), kind.count)(None)
    return builder.shuffle_vector(first, kind(ir.Undefined), zeros)


def _pick_leaves(builder: Any, tile: Any, tree: Any) -> Any:
    def word(index: int) -> Any:
        return builder.load(builder.gep(tree, [ir.IntType(64)(index)]))

    def repeated(index: int) -> Any:
        return builder.bitcast(_splat(builder, word(index), _WORDS), _BYTES)

    def below(node: int) -> Any:
        if node >= NODES:
            return repeated(NODES + node)
        left, right = below(2 * node + 1), below(2 * node + 2)
        row = builder.gep(tile, [builder.zext(word(node), ir.IntType(64))])
        bins = builder.load(builder.bitcast(row, _BYTES.as_pointer()), align=1)
        return builder.select(builder.icmp_signed(">", bins, repeated(NODES + node)), right, left)

    return below(0)


@intrinsic
def run_stage(
    typing: Any, tile: Any, trees: Any, first: Any, last: Any, threshold: Any, scores: Any
) -> Any:
    """Add trees first to last to 64 scores, reject the low ones, and say whether any are left.

    `tile`, `trees` and `scores` are addresses.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tile, trees, first, last, threshold, scores = arguments
        tile = builder.inttoptr(tile, ir.IntType(8).as_pointer())
        trees = builder.inttoptr(trees, ir.IntType(32).as_pointer())
        scores = builder.inttoptr(scores, _SCORES.as_pointer())
        before = builder.load(scores, align=2)
        total = cgutils.alloca_once_value(builder, before)
        with cgutils.for_range(builder, last, start=first) as loop:
            tree = builder.gep(trees, [builder.mul(loop.index, loop.index.type(TREE_WORDS))])
            leaves = builder.sext(_pick_leaves(builder, tile, tree), _SCORES)
            builder.store(builder.add(builder.load(total), leaves), total)
        after, rejected = builder.load(total), _SCORES([REJECTED] * LANES)
        least = _splat(builder, builder.trunc(threshold, ir.IntType(16)), _SCORES)
        alive = builder.and_(
            builder.icmp_signed("!=", before, rejected), builder.icmp_signed(">=", after, least)
        )
        builder.store(builder.select(alive, after, rejected), scores, align=2)
        mask = builder.bitcast(alive, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, ir.IntType(LANES)(0))

    return types.boolean(*[types.int64] * 6), generate
