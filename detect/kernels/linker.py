"""Make an object file callable.

On x86-64 Linux we place it in memory ourselves, as loading LLVM takes longer than reading a page.
The code is compiled so that every reference in it is a plain 64-bit address.
"""

import ctypes
import mmap
import platform
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from detect.kernels.signatures import NotCacheable
from detect.kernels.symbols import address_of, system_address_of

Entry = Callable[[tuple], Any]  # gives NotImplemented for arguments of other types
ENTRY = "entry"
LINKS_ITSELF = sys.platform == "linux" and platform.machine() == "x86_64" and sys.maxsize > 2**32

_SYMBOLS, _RELOCATIONS, _ZEROS, _UNWINDING = 2, 4, 8, 0x70000001  # kinds of ELF section
_WRITABLE, _LOADED = 1, 2  # their flags
_ABSOLUTE = 1  # R_X86_64_64
_in_use: list[object] = []  # the memory of loaded code, which is never given back


class MachineCode(NamedTuple):
    call: str  # the kernel's name and its signature
    imports: list[str]  # the symbols that it needs
    object_file: bytes


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    start: int
    size: int
    link: int
    target: int
    alignment: int
    entry_size: int


def load(code: MachineCode) -> Entry:
    address = link_elf(code.object_file) if LINKS_ITSELF else link_with_llvm(code)
    return ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)(address)


def link_with_llvm(code: MachineCode) -> int:
    """The address of the entry."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    for symbol in code.imports:
        if address := address_of(symbol):
            binding.add_symbol(symbol, address)
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    _in_use.append(engine)
    return engine.get_function_address(ENTRY)


def link_elf(file: bytes) -> int:
    """The address of the entry."""
    table, count = struct.unpack_from("<Q", file, 40)[0], struct.unpack_from("<H", file, 60)[0]
    headers = struct.iter_unpack("<IIQQQQIIQQ", file[table : table + 64 * count])
    sections = [_Section(*header) for header in headers]

    def content(section: _Section) -> bytes:
        return file[section.start : section.start + section.size]

    places, constant, size = _lay_out(sections)
    memory = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    base = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    for index, place in places.items():
        if sections[index].kind != _ZEROS:
            memory[place : place + sections[index].size] = content(sections[index])

    symbols = next(section for section in sections if section.kind == _SYMBOLS)
    names, addresses, entry = content(sections[symbols.link]), [], 0
    for at, _, _, home, value, _ in struct.iter_unpack("<IBBHQQ", content(symbols)):
        name = names[at : names.index(0, at)].decode()
        if name and not home:
            addresses.append(address_of(name) or system_address_of(name))
        else:
            addresses.append(base + places.get(home, 0) + value)
        entry = addresses[-1] if name == ENTRY else entry

    for section in sections:
        if section.kind == _RELOCATIONS and section.target in places:
            for at, kind, symbol, addend in struct.iter_unpack("<QIIq", content(section)):
                if kind != _ABSOLUTE:
                    raise NotCacheable(f"its code has a relocation of type {kind}")
                place = places[section.target] + at
                struct.pack_into("<Q", memory, place, addresses[symbol] + addend)

    protect = ctypes.CDLL(None).mprotect
    if protect(ctypes.c_void_p(base), ctypes.c_size_t(constant), mmap.PROT_READ | mmap.PROT_EXEC):
        raise NotCacheable("the system does not let its code run")
    _in_use.append(memory)
    return entry


def _lay_out(sections: list[_Section]) -> tuple[dict[int, int], int, int]:
    """Each section's place, the size of the pages of code and constants, and that of all."""
    places, end, ends = {}, 0, []
    for flags in (_LOADED, _LOADED | _WRITABLE):
        for index, section in enumerate(sections):
            if section.flags & (_LOADED | _WRITABLE) == flags and section.kind != _UNWINDING:
                places[index] = end + -end % max(section.alignment, 1)
                end = places[index] + section.size
        end += -end % mmap.PAGESIZE
        ends.append(end)
    return places, ends[0], ends[1]
