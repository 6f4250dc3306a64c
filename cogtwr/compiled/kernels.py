"""Decorators that compile functions, and the array types that a kernel's annotations may name."""

from collections.abc import Callable
from functools import cache, partial, update_wrapper, wraps
from importlib import import_module
from inspect import isfunction
from typing import Annotated, Any, TypeVar, get_type_hints

import numba
from numba import types
from numba.core.typing.templates import infer_getattr, make_overload_method_template
from numba.extending import overload, register_jitable

from cogtwr.arrays import Array
from cogtwr.compiled.cache import KERNEL_FOLDERS, kernel_folder, kernel_modules
from cogtwr.compiled.loading import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record", bound=type)

# Any strides, so that one compiled version serves all. A kernel writes only to what `Out` marks.
Flags1 = Annotated[Array, types.boolean, 1]
Flags2 = Annotated[Array, types.boolean, 2]
Codes1 = Annotated[Array, types.int8, 1]
Reals1 = Annotated[Array, types.float64, 1]
Reals2 = Annotated[Array, types.float64, 2]
Complexes1 = Annotated[Array, types.complex128, 1]
Complexes2 = Annotated[Array, types.complex128, 2]
Complexes3 = Annotated[Array, types.complex128, 3]
Written = TypeVar("Written")
Out = Annotated[Written, "written"]
_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}

# Division by zero gives inf or NaN, as in NumPy. Kernels allocate nothing, so they need no
# reference counts.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
_kernels: list[Kernel] = []
_methods: set[str] = set()


def inlined(function: Function) -> Function:
    """Let kernels call this function."""
    return register_jitable(**_INLINED)(function)


def inlined_methods(record: Record) -> Record:
    """Let kernels call the methods of this NamedTuple. Methods of one name share a signature."""
    for name, member in vars(record).items():
        if isfunction(member) and not name.startswith("_") and name not in _methods:
            _methods.add(name)
            _offer(member)
    return record


def _offer(method: Callable[..., Any]) -> None:
    """Numba's `overload_method`, but without hiding a field of that name in any other tuple."""
    name, options = method.__name__, {"jit_options": _INLINED, "strict": False}

    @wraps(method)
    def find(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, name, None)

    overload(find, **options)(find)
    usual: Any = make_overload_method_template(types.BaseNamedTuple, name, find, "never", **options)

    @infer_getattr
    class Template(usual):
        def resolve(self, record: Any, attribute: str) -> Any:
            return None if attribute in record.fields else super().resolve(record, attribute)


def kernel(function: Function) -> Function:
    """Compile for the annotated types at the first call, or load what an earlier process compiled.

    A kernel releases the GIL. It checks no index, so its caller must check the shapes.
    """
    if function.__module__.split(".")[1] not in KERNEL_FOLDERS:
        raise ValueError(f"{function.__module__} is not in the digest that keeps the cache fresh")
    _kernels.append(Kernel(function, partial(_compile, function)))
    return update_wrapper(_kernels[-1], function)  # type: ignore[return-value]


def kernels_ready() -> bool:
    """Whether nothing is left to compile."""
    return all(each.is_ready() for each in every_kernel())


def compiling_notice() -> str:
    if kernel_folder():
        return "Compiling the solver for this machine. This happens only once."
    return (
        "Compiling the solver for this machine. This happens at every start, because no folder "
        "can keep it. Set NUMBA_CACHE_DIR to one that can be written to."
    )


def load_kernels() -> None:
    """Compile or load every kernel now, so that no later call has to."""
    for each in every_kernel():  # first those that no other process is compiling
        if each.is_ready() or each.reserve():
            each.load()
    for each in every_kernel():
        each.load()


@cache
def every_kernel() -> list[Kernel]:
    for name in kernel_modules():
        import_module(name)
    return _kernels


def _compile(function: Callable[..., Any], cached: bool) -> Any:
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    return numba.njit(signature, cache=cached, nogil=True, **_OPTIONS)(function)


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    dtype, axes, *written = hint.__metadata__
    return types.Array(dtype, axes, "A", readonly=not written)
