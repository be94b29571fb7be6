"""The compiler's process: it is sent kernels' names and signatures, and answers with machine code.

Numba optimises and assembles each helper on its own, then again inside each caller, so that it can
be run at once. Nothing is run here. So Numba only translates, and LLVM sees each kernel once.
"""

import gc
import json
import os
import pickle
from typing import Any

from llvmlite import binding
from numba.core import codegen, lowering
from numba.core.compiler_lock import global_compiler_lock

from detect.kernels.entry import build_entry, numba_type
from detect.kernels.fingerprint import fingerprint
from detect.kernels.linker import ENTRY, LINKS_ITSELF, MachineCode, load
from detect.kernels.signatures import NotCacheable, name_of, named

# Numba keeps addresses of its own process in these.
_PROCESS_BOUND = ("numba.dynamic.globals", "_ZN08NumbaEnv", ".numba.unresolved")


def serve() -> None:
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach the answers
    gc.set_threshold(200_000)
    _only_translate()
    while requests.peek(1):
        key, name, signature = pickle.load(requests)
        answer: MachineCode | str
        try:
            kernel = named(name)
            if fingerprint(kernel.py_func, signature) != key:
                raise NotCacheable("its source or a constant has changed since it was imported")
            answer = code = compile_kernel(kernel, signature)
            load(code)  # what cannot be loaded must not be kept
        except Exception as error:
            answer = str(error) if isinstance(error, NotCacheable) else repr(error)[:200]
        answers.write(pickle.dumps(answer))
        answers.flush()


def _only_translate() -> None:
    """Should Numba rename one of these steps, it is merely not skipped."""

    def skip(*arguments: Any, **named: Any) -> int:
        return 0

    def keep_layout(library: Any, module: Any) -> None:
        module.data_layout = library._codegen._data_layout

    library = codegen.JITCodeLibrary
    library._optimize_functions = keep_layout
    library._optimize_final_module = library._finalize_specific = skip
    library.get_pointer_to_function = skip
    codegen.JITCPUCodegen.set_env = codegen.JITCPUCodegen._add_module = skip
    lowering.BaseLower.create_cpython_wrapper = lowering.BaseLower.create_cfunc_wrapper = skip


@global_compiler_lock
def compile_kernel(kernel: Any, signature: str) -> MachineCode:
    described = json.loads(signature)
    arguments = tuple(map(numba_type, described))
    kernel.dispatcher.compile(arguments)
    compiled = kernel.dispatcher.overloads[arguments]
    library = build_entry(compiled, described)
    module = library._final_module
    _optimise(library, module)
    for variable in module.global_variables:
        if variable.name.startswith(_PROCESS_BOUND):
            raise NotCacheable("it prints, calls itself, or reads a large global array")
    symbols = [*module.functions, *module.global_variables]
    imports = [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")]
    call = f"{name_of(kernel.py_func)} {signature}"
    return MachineCode(call, imports, _target_machine(library).emit_object(module))


def _optimise(library: Any, module: Any) -> None:
    for symbol in [*module.functions, *module.global_variables]:
        if symbol.name.startswith(_PROCESS_BOUND):
            symbol.linkage = "linkonce_any"  # dropped if unused, but never taken for a constant
        elif not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    # Loops vectorise only once helpers are inlined and their counting of references is pruned.
    # So a light pass does that first, and leaves the loops as they are.
    for level, reshapes_loops in ((1, False), (3, True)):
        tuning = binding.create_pipeline_tuning_options(speed_level=level)
        tuning.loop_vectorization = tuning.loop_interleaving = reshapes_loops
        tuning.loop_unrolling, tuning.slp_vectorization = reshapes_loops, False
        builder = binding.create_pass_builder(library.codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(module, builder)


def _target_machine(library: Any) -> Any:
    if not LINKS_ITSELF:
        return library.codegen._tm
    return binding.Target.from_default_triple().create_target_machine(
        cpu=os.environ["NUMBA_CPU_NAME"],
        features=os.environ["NUMBA_CPU_FEATURES"],
        opt=3,
        reloc="static",
        codemodel="large",
    )


if __name__ == "__main__":
    serve()
