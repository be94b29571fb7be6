"""The function that Python calls, as LLVM code: it checks and unpacks arguments, and packs results.

It stands in for Numba's own wrapper and dispatcher, which need Numba to be imported.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils

from detect.kernels.linker import ENTRY
from detect.kernels.signatures import SCALARS, NotCacheable, name_of, named
from detect.kernels.symbols import DTYPE, OBJECT

_POINTER, _INT, _SIZE = cgutils.voidptr_t, cgutils.int32_t, cgutils.intp_t
# NumPy's PyArrayObject, after the head that all objects have.
_ARRAY = ir.LiteralStructType(
    [_POINTER, _INT, _SIZE.as_pointer(), _SIZE.as_pointer(), _POINTER, _POINTER, _INT]
)
_DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(7)
_CONTIGUOUS = 1  # among the flags
_EQUAL = 2  # Py_EQ


def numba_type(described: Any) -> Any:
    """Of one entry of a signature."""
    if isinstance(described, list):
        return types.Tuple([numba_type(item) for item in described])
    if isinstance(described, dict):
        ((name, fields),) = described.items()
        if tuple(fields) != named(name)._fields:
            raise NotCacheable(f"{name} has other fields by now")
        return types.BaseTuple.from_types(list(map(numba_type, fields.values())), named(name))
    name, _, shape = described.partition(" ")
    number = types.none if name == "none" else from_dtype(np.dtype(name))
    return types.Array(number, int(shape[:-1]), shape[-1]) if shape else number


def build_entry(compiled: Any, described: list) -> Any:
    """A library with the compiled kernel and `entry(arguments)`.

    That gives the kernel's result, or NotImplemented if the arguments are of other types.
    """
    context, result_type = compiled.target_context, compiled.signature.return_type
    library = context.codegen().create_library(ENTRY)
    library.add_linking_library(compiled.library)
    module = context.create_module(ENTRY)
    with context.push_code_library(library):
        writer = _Writer(context, module)
        builder, python = writer.builder, writer.python
        values = writer.unpack_items(writer.arguments, described, tuple)
        thread = python.save_thread()
        kernel = context.declare_function(module, compiled.fndesc)
        status, result = context.call_conv.call_function(
            builder, kernel, result_type, compiled.signature.args, values
        )
        python.restore_thread(thread)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.raise_error(builder, python, status)
            builder.ret(_POINTER(None))
        builder.ret(writer.pack(result, result_type))
    library.add_ir_module(module)
    library.finalize()
    return library


class _Writer:
    def __init__(self, context: Any, module: Any) -> None:
        function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER]), ENTRY)
        self.context, self.module, self.arguments = context, module, function.args[0]
        self.builder = builder = ir.IRBuilder(function.append_basic_block())
        self.python = context.get_python_api(builder)
        self._mismatch = function.append_basic_block()
        with builder.goto_block(self._mismatch):
            refusal = self._object(f"{OBJECT}builtins:NotImplemented")
            self.python.incref(refusal)
            builder.ret(refusal)

    def unpack_items(self, value: Any, described: list, kind: type) -> list:
        builder = self.builder
        self._require(self._is_exactly(value, kind))
        self._require(
            builder.icmp_signed("==", self.python.tuple_size(value), _SIZE(len(described)))
        )
        items = (self.python.tuple_getitem(value, index) for index in range(len(described)))
        return [self._unpack(*pair) for pair in zip(items, described, strict=True)]

    def _unpack(self, value: Any, described: Any) -> Any:
        builder, wanted = self.builder, numba_type(described)
        if isinstance(described, list):
            items = self.unpack_items(value, described, tuple)
            return self.context.make_tuple(builder, wanted, items)
        if isinstance(described, dict):
            ((name, fields),) = described.items()
            items = self.unpack_items(value, list(fields.values()), named(name))
            return self.context.make_tuple(builder, wanted, items)
        if isinstance(wanted, types.Array):
            return self._unpack_array(value, wanted)
        if wanted == types.none:
            self._require(builder.icmp_unsigned("==", value, self.python.borrow_none()))
            return self.context.get_dummy_value()
        fits = cgutils.false_bit
        for kind in (kind for kind, name in SCALARS.items() if name == described):
            fits = builder.or_(fits, self._is_exactly(value, kind))
        self._require(fits)
        number = self.python.to_native_value(wanted, value)
        self._fail_if(number.is_error)
        return number.value

    def _unpack_array(self, value: Any, wanted: Any) -> Any:
        """The caller keeps it alive, so it needs no count of references."""
        builder = self.builder

        def field(index: int) -> Any:
            return builder.load(self._field(value, index))

        def each_dimension(index: int) -> list:
            return [builder.load(builder.gep(field(index), [_INT(i)])) for i in range(wanted.ndim)]

        ndarray, dtype = self._class(np.ndarray), self._object(f"{DTYPE}{wanted.dtype}")
        is_array = self._call("PyType_IsSubtype", _INT, self._type_of(value), ndarray)
        self._require(cgutils.is_true(builder, is_array))
        self._require(builder.icmp_signed("==", field(_DIMENSIONS), _INT(wanted.ndim)))
        contiguous = builder.and_(field(_FLAGS), _INT(_CONTIGUOUS))
        self._require(builder.icmp_signed("==", contiguous, _INT(int(wanted.layout == "C"))))
        same = self._call("PyObject_RichCompareBool", _INT, field(_DTYPE), dtype, _INT(_EQUAL))
        self._require(builder.icmp_signed("==", same, _INT(1)))
        array = self.context.make_array(wanted)(self.context, builder)
        self.context.populate_array(
            array,
            data=builder.bitcast(field(_DATA), array.data.type),
            shape=each_dimension(_SHAPE),
            strides=each_dimension(_STRIDES),
            itemsize=_SIZE(np.dtype(str(wanted.dtype)).itemsize),
            meminfo=None,
        )
        return array._getvalue()

    def pack(self, value: Any, kind: Any) -> Any:
        """A new Python object, which takes over the value's references."""
        builder, python, kind = self.builder, self.python, types.unliteral(kind)
        if isinstance(kind, types.Array) and str(kind.dtype) in SCALARS.values():
            return self._pack_array(value, kind)
        if isinstance(kind, types.Number | types.Boolean | types.NoneType):
            return python.from_native_value(kind, value)
        if not isinstance(kind, types.BaseTuple):
            raise NotCacheable(f"it returns a {kind}")
        packed = python.tuple_new(len(kind))
        self._fail_if(cgutils.is_null(builder, packed))
        for index, item_kind in enumerate(kind):
            item = self.pack(builder.extract_value(value, index), item_kind)
            self._fail_if(cgutils.is_null(builder, item))
            python.tuple_setitem(packed, index, item)
        if not isinstance(kind, types.BaseNamedTuple):
            return packed
        instance = python.call(self._class(kind.instance_class), packed)
        python.decref(packed)
        return instance

    def _pack_array(self, value: Any, kind: Any) -> Any:
        builder = self.builder
        array = self._call(
            "NRT_adapt_ndarray_to_python_acqref",
            _POINTER,
            builder.bitcast(cgutils.alloca_once_value(builder, value), _POINTER),
            self._class(np.ndarray),
            _INT(kind.ndim),
            _INT(int(kind.mutable)),
            self._object(f"{DTYPE}{kind.dtype}"),
        )
        self.context.nrt.decref(builder, kind, value)
        self._fail_if(cgutils.is_null(builder, array))
        base = self._field(array, _BASE)
        with builder.if_then(cgutils.is_null(builder, builder.load(base))):
            self.python.incref(self.arguments)  # it is a view of one of them
            builder.store(self.arguments, base)
        return array

    def _require(self, condition: Any) -> None:
        passed = self.builder.append_basic_block()
        self.builder.cbranch(condition, passed, self._mismatch)
        self.builder.position_at_end(passed)

    def _fail_if(self, condition: Any) -> None:
        """Python has set an exception."""
        with cgutils.if_unlikely(self.builder, condition):
            self.builder.ret(_POINTER(None))

    def _after(self, value: Any, offset: int, kind: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(value, [_INT(offset)]), kind.as_pointer())

    def _field(self, array: Any, index: int) -> Any:
        fields = self._after(array, object.__basicsize__, _ARRAY)
        return cgutils.gep_inbounds(self.builder, fields, 0, index)

    def _type_of(self, value: Any) -> Any:
        """The last field of an object's head."""
        return self.builder.load(
            self._after(value, object.__basicsize__ - _SIZE.width // 8, _POINTER)
        )

    def _is_exactly(self, value: Any, kind: type) -> Any:
        return self.builder.icmp_unsigned("==", self._type_of(value), self._class(kind))

    def _class(self, kind: type) -> Any:
        return self._object(OBJECT + name_of(kind))

    def _object(self, symbol: str) -> Any:
        known = self.module.globals.get(symbol)
        return known or ir.GlobalVariable(self.module, _POINTER.pointee, symbol)

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.builder.call(cgutils.get_or_insert_function(self.module, kind, name), arguments)
