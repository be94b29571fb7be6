"""Rewrite detect/kernels/calls.txt, after a kernel was added or its arguments' types changed.

Run the tests first. Each call that they made has left its code in the cache, and the list is made
from those entries that are still current. Reading the example shows which calls any page needs.
"""

import gc
from collections.abc import Iterator

import detect
from detect.files import data_folder, write_atomic
from detect.kernels import cache
from detect.kernels.declare import Kernel
from detect.kernels.signatures import name_of
from detect.kernels.supply import CALLS, Call, keys_of

HEAD = "# Group, kernel and signature. Written by `python -m scripts.list_kernel_calls`.\n"


def calls_made() -> set[Call]:
    """In this process."""
    kernels = [each for each in gc.get_objects() if type(each) is Kernel]
    return {Call(name_of(each.py_func), types) for each in kernels for types in each.entries}


def cached_calls() -> Iterator[tuple[int, Call]]:
    """With the size of each one's code, which tells how long it takes to compile."""
    for key in {path.name for folder in cache.folders() for path in folder.glob("[0-9a-f]*")}:
        code = cache.fetch(key)
        if code and code.call.startswith(("detect.", "haartrain.")):
            call = Call(*code.call.split(" ", 1))
            if key in keys_of([call]):
                yield len(code.object_file), call


def group_of(call: Call, for_any_page: set[Call]) -> str:
    if call in for_any_page:
        return "page"
    if ".opencv." in call.kernel:
        return "opencv"
    return "reading" if call.kernel.startswith("detect.") else "training"


def main() -> None:
    detect.read(data_folder("annotations") / "example.png")
    for_any_page = calls_made()
    rows = sorted((group_of(call, for_any_page), -size, call) for size, call in cached_calls())
    lines = [f"{group} {call.kernel} {call.signature}\n" for group, _, call in rows]
    write_atomic(CALLS, HEAD + "".join(lines))
    print(f"Listed {len(lines)} calls, of which {len(for_any_page)} for any page")


if __name__ == "__main__":
    main()
