"""From a kernel's source to machine code, for the loader or for numba's own cache. Only this module imports numba."""

from __future__ import annotations

import ctypes
import sys
from contextlib import suppress
from functools import cache
from importlib.util import source_hash
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from .cache import ENTRY, Instruction, MachineCode, Source


def numba_dispatcher(kernel: Source, arguments: tuple[Any, ...], stamp: bytes | None) -> Any:
    """Return the kernel as numba itself would run it, from numba's own cache if there is a stamp to keep it under.

    That cache overlooks bounds checks, and what a kernel takes from other files. So the stamp goes into the name.
    """
    if stamp is not None:
        types = tuple(map(numba.typeof, arguments))
        with suppress(RuntimeError, OSError):  # numba has no folder that it can write, or the disk is full.
            dispatcher = _jit(kernel, _plain_dispatcher, f"_{source_hash(stamp).hex()}", cache=True)
            try:
                dispatcher.compile(types)
            except Exception:  # A damaged file can raise anything. A fault of the kernel's is raised again.
                dispatcher.recompile()
                dispatcher.compile(types)
            return dispatcher
    return _plain_dispatcher(kernel)


def machine_code(kernel: Source, arguments: tuple[Any, ...]) -> MachineCode | None:
    """Compile a kernel for such arguments, or return None if the code could not run without numba.

    This reaches into numba, so a later version may make it fail. Then numba's own cache serves.
    """
    with suppress(Exception), global_compiler_lock:
        dispatcher = _bare_dispatcher(kernel)
        types = tuple(map(numba.typeof, arguments))
        dispatcher.compile(types)
        compiled = dispatcher.overloads[types]
        library = compiled.library
        entry = binding.parse_assembly(str(_entry(compiled)))
        entry.verify()
        needed = {each.name for module in (entry, library._final_module) for each in _declarations(module)}
        if not library.has_dynamic_globals and all(map(_is_at_hand, needed - {compiled.fndesc.mangled_name})):
            return [library._get_compiled_object(), library.codegen._tm.emit_object(entry)]
    return None


@cache
def _plain_dispatcher(kernel: Source) -> Any:
    return _jit(kernel, _plain_dispatcher)


@cache
def _bare_dispatcher(kernel: Source) -> Any:
    """Return a dispatcher that Python cannot call, which takes much less time to compile."""
    dispatcher = _jit(kernel, _bare_dispatcher, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    template = dispatcher.get_call_template
    # numba would compile the function again for each constant that a caller passes.
    dispatcher.get_call_template = lambda types, named: template(tuple(map(numba.types.unliteral, types)), named)
    return dispatcher


def _jit(kernel: Source, dispatcher_of: Any, suffix: str = "", **options: object) -> Any:
    function = kernel.function
    names = dict(function.__globals__)
    for name, value in kernel.named_globals().items():
        if isinstance(value, Source):
            names[name] = dispatcher_of(value)
        elif isinstance(value, Instruction):
            names[name] = _intrinsic(value.name)
    if kernel.is_inlined:
        options |= {"forceinline": True, "error_model": "numpy"}
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    copy.__qualname__ += suffix
    # No kernel allocates, and counting references to arrays would cost more than a small function's own work.
    return numba.njit(nogil=True, _nrt=False, **options)(copy)


@cache
def _intrinsic(name: str) -> Any:
    return intrinsic(globals()[name])


def _declarations(module: Any) -> list[Any]:
    return [each for each in (*module.functions, *module.global_variables) if each.is_declaration]


def _is_at_hand(symbol: str) -> bool:
    """Whether every Python process has the symbol. LLVM ends the process if it cannot find one."""
    if symbol.startswith("llvm."):
        return not symbol.startswith("llvm.powi")  # That one becomes a call to a C compiler's own library.
    return hasattr(ctypes.pythonapi, symbol)


def _entry(compiled: Any) -> Any:
    """Return a module whose ENTRY unpacks a tuple and calls the kernel. It returns an exception as pickled bytes."""
    context = compiled.target_context
    signature = compiled.signature
    if isinstance(signature.return_type, numba.types.Optional):
        raise NotImplementedError
    module = context.create_module(ENTRY)
    pointer = context.get_value_type(numba.types.pyobject)
    function = ir.Function(module, ir.FunctionType(pointer, [pointer]), ENTRY)
    builder = ir.IRBuilder(function.append_basic_block())
    python = context.get_python_api(builder)
    arguments = _unpack(context, python, signature.args, function.args[0])
    with builder.if_then(python.c_api_error()):
        builder.ret(pointer(None))
    thread = python.save_thread()
    callee = context.declare_function(module, compiled.fndesc)
    status, result = context.call_conv.call_function(builder, callee, signature.return_type, signature.args, arguments)
    python.restore_thread(thread)
    with builder.if_then(status.is_error):
        pickled, size = cgutils.unpack_tuple(builder, builder.load(status.excinfoptr), 2)
        builder.ret(python.bytes_from_string_and_size(pickled, builder.sext(size, python.py_ssize_t)))
    builder.ret(python.from_native_value(signature.return_type, result))
    return module


def _unpack(context: Any, python: Any, types: Any, packed: Any) -> list[Any]:
    values = []
    for place, kind in enumerate(types):
        item = python.tuple_getitem(packed, place)
        if isinstance(kind, numba.types.Array):
            values.append(_array(context, python.builder, kind, item))
        elif isinstance(kind, numba.types.BaseTuple):
            values.append(context.make_tuple(python.builder, kind, _unpack(context, python, kind, item)))
        elif isinstance(kind, numba.types.Number | numba.types.Boolean | numba.types.NoneType):
            values.append(python.to_native_value(kind, item).value)
        else:
            raise NotImplementedError
    return values


def _array(context: Any, builder: Any, kind: Any, item: Any) -> Any:
    """Read the fields that follow an array's object header. They are fixed by numpy's binary interface."""
    intp = context.get_value_type(numba.intp)
    view = context.make_array(kind)(context, builder)
    fields = ir.LiteralStructType([view.data.type, ir.IntType(32), intp.as_pointer(), intp.as_pointer()])
    address = cgutils.pointer_add(builder, item, object.__basicsize__, fields.as_pointer())
    data, _, *lists = cgutils.unpack_tuple(builder, builder.load(address), 4)
    shape, strides = ([builder.load(builder.gep(each, [intp(axis)])) for axis in range(kind.ndim)] for each in lists)
    item_size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    context.populate_array(view, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None)
    return view._getvalue()


# The processor instructions that kernels borrow from LLVM. `kernels` says what each one does.


def prefetch(_typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        index = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        offset = builder.mul(index, builder.extract_value(view.strides, 0))
        pointer = ir.IntType(8).as_pointer()
        int32 = ir.IntType(32)
        address = builder.gep(builder.bitcast(view.data, pointer), [offset])
        shape = ir.FunctionType(ir.VoidType(), [pointer, int32, int32, int32])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], shape)
        builder.call(hint, [address, int32(0), int32(3), int32(1)])  # The flags mean: for reading, keep cached, data.

    return numba.void(array, row), emit


def byte(_typing: Any, text: Any, _at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        if numba.config.BOUNDSCHECK:
            cgutils.do_boundscheck(context, builder, arguments[1], view.nitems)
        return builder.zext(builder.load(builder.gep(view.data, [arguments[1]])), ir.IntType(64))

    return (numba.int64(text, numba.int64), emit) if text.layout == "C" and text.dtype == numba.uint8 else None


def eight_bytes(_typing: Any, text: Any, _at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(signature.args[0])(context, builder, arguments[0])
        if numba.config.BOUNDSCHECK:
            cgutils.do_boundscheck(context, builder, builder.add(arguments[1], ir.IntType(64)(7)), view.nitems)
        address = builder.bitcast(builder.gep(view.data, [arguments[1]]), ir.IntType(64).as_pointer())
        loaded = builder.load(address, align=1)
        return loaded if sys.byteorder == "little" else builder.bswap(loaded)

    return (numba.uint64(text, numba.int64), emit) if text.layout == "C" and text.dtype == numba.uint8 else None


def bit_length(_typing: Any, _number: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.sub(ir.IntType(64)(64), builder.ctlz(arguments[0], ir.IntType(1)(0)))

    return numba.int64(numba.int64), emit
