"""What a kernel can tell the CPU, with no effect on its result."""

from typing import Any

from detect.kernels.declare import DeferredModule, intrinsic

ir, types, cgutils = map(DeferredModule, ("llvmlite.ir", "numba.types", "numba.core.cgutils"))


def emit_prefetch(builder: Any, pointer: Any) -> None:
    pointer, number = builder.bitcast(pointer, cgutils.voidptr_t), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, *[number] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [pointer, number(0), number(3), number(1)])  # data, to be read soon


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring an item of a contiguous array into the cache. The index is a flat one."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        emit_prefetch(builder, builder.gep(data, [arguments[1]]))

    return types.none(array, types.int64), generate
