"""Starting the compiler early, on the kernels that a first study would wait for longest."""

from cogtwr.compiled.background import compile_in_background
from cogtwr.precoding.strategies import PAPER_STRATEGIES, Strategy, find_strategy


def search_modules() -> list[str]:
    """Those that hold the default strategies' searches."""
    strategies = map(find_strategy, PAPER_STRATEGIES)
    return [each.plan.__module__ for each in strategies if isinstance(each, Strategy)]


def start_compiling() -> None:
    """Returns at once. A study that starts meanwhile compiles the smaller kernels that it calls."""
    compile_in_background(search_modules())
