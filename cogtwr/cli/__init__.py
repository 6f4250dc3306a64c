"""The command line: a module per command, whose `execute` has the help as its docstring."""

import argparse
import io
import sys
from collections.abc import Sequence

from cogtwr import interrupts
from cogtwr.cli import app, channels, compiling, export, paper, run
from cogtwr.cli.console import warnings_as_notes
from cogtwr.errors import InputError
from cogtwr.study.running.workers import WorkerError
from cogtwr.version import __version__

_COMMANDS = {
    "app": app,
    "run": run,
    "paper": paper,
    "export": export,
    "channels": channels,
    "compile": compiling,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 2 for bad input, 1 for a failure of the disk or workers, and 130 on Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every console has an α
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    if others and options.command is not app.execute:
        parser.error(f"unrecognised arguments: {' '.join(others)}")
    options.others = others
    try:
        with interrupts.ctrl_c_raises(), warnings_as_notes():
            options.command(options)
    except InputError as error:
        return _fail(str(error), 2)
    except (OSError, WorkerError) as error:
        return _fail(str(error), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"cogtwr: {message}", file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cogtwr", description="Optimal precoders for a cognitive two-way relay."
    )
    parser.add_argument("--version", action="version", version=f"cogtwr {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    for name, module in _COMMANDS.items():
        summary = module.execute.__doc__
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=module.execute)
        module.add_arguments(sub)
    return parser
