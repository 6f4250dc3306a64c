"""cogtwr compile"""

from argparse import ArgumentParser, Namespace

from cogtwr.cli.console import note
from cogtwr.compiled.background import compile_in_background
from cogtwr.compiled.cache import kernel_folder
from cogtwr.compiled.kernels import compiling_notice, every_kernel, kernels_ready, load_kernels


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Set NUMBA_CACHE_DIR to choose where it is kept."


def execute(options: Namespace) -> None:
    """Compile the solver now, so that no later command has to."""
    compile_once()
    load_kernels()  # so that success means that they do load
    if all(each.is_cached() for each in every_kernel()):
        print(f"The compiled solver is in {kernel_folder()}")
    else:
        note("No folder can keep the compiled solver. Set NUMBA_CACHE_DIR to one that can.")


def compile_once() -> None:
    """Say so before a wait that the user would not expect."""
    if not kernels_ready():
        note(compiling_notice())
        compile_in_background()
        load_kernels()
