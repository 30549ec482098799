"""The `windcurtail` command. Each verb imports what it needs, so that --help is quick and Ctrl-C is always caught."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from windcurtail import _terminal

TYPE_CHECKING = False  # importing typing would take longer than all of the above
if TYPE_CHECKING:
    import argparse

_DEBUG = "WINDCURTAIL_DEBUG"


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A failure is one message on standard error and a non-zero result."""
    interrupted = threading.Event()
    try:
        with _noting(interrupted):
            _terminal.tolerate_any_letter()
            arguments = _parser().parse_args(argv)
            arguments.action(arguments)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get(_DEBUG):
            raise
        if interrupted.is_set() or isinstance(error, KeyboardInterrupt):
            print("\nwindcurtail: interrupted. Finished notebooks keep their results.", file=sys.stderr)
            return 130
        print(f"windcurtail: {_terminal.printable(_cause(error))}", file=sys.stderr)
        return 1
    return 0


@contextmanager
def _noting(interrupted: threading.Event) -> Iterator[None]:
    """Remember a Ctrl-C, which a library that is being imported may turn into another error. A second one is final."""

    def handle(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        raise KeyboardInterrupt

    def unraisable(what: sys.UnraisableHookArgs) -> None:
        if what.exc_type is KeyboardInterrupt:  # it came during a clean-up, where Python would print it and go on
            signal.signal(signal.SIGINT, handle)
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        else:
            hook(what)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before, hook = signal.signal(signal.SIGINT, handle), sys.unraisablehook
    sys.unraisablehook = unraisable
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        sys.unraisablehook = hook


def _cause(error: BaseException) -> str:
    checks = sys.modules.get("windcurtail.checks")  # importing it now could fail for the same cause
    if checks and isinstance(error, checks.InputError | checks.NotebookError):
        return str(error)
    if advice := _terminal.memory_advice(type(error).__name__, str(error)):
        return advice
    if isinstance(error, OSError):
        return str(error)
    return f"{type(error).__name__}: {error}. This is a fault in windcurtail; set {_DEBUG}=1 to see where it arose."


def _parser() -> argparse.ArgumentParser:
    import argparse
    from importlib.metadata import version
    from pathlib import Path

    from windcurtail import _arguments

    parser = argparse.ArgumentParser(
        prog="windcurtail", description="What wind turbines lose to wildlife protection and faults."
    )
    parser.add_argument("--version", action="version", version=f"windcurtail {version('windcurtail')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run notebooks and write their figures, results and web pages")
    run.add_argument("notebooks", nargs="*", metavar="NN", help="a number, or the path of a notebook (default: all)")
    run.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set a parameter"
    )
    run.add_argument("--out", type=Path, default=Path("build"), metavar="DIR", help="where to write (default: build)")
    run.set_defaults(action=_run)

    listing = commands.add_parser("parameters", help="list the notebooks' parameters and their defaults")
    listing.add_argument("notebooks", nargs="*", metavar="NN")
    listing.set_defaults(action=_list_parameters)

    init = commands.add_parser("init", help="copy the notebooks out for editing")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--student", action="store_true", help="leave the exercises' solutions out")
    init.set_defaults(action=_init)

    inspection = commands.add_parser("inspect", help="show how a file is read")
    _arguments.add_arguments(inspection)
    inspection.set_defaults(action=_inspect)
    return parser


def _inspect(arguments: argparse.Namespace) -> None:
    from windcurtail.readers import inspect

    inspect.run(arguments)


def _run(arguments: argparse.Namespace) -> None:
    # jsonschema would spend over a second building this optional grammar, for a format that notebooks do not have.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from windcurtail import runner
    from windcurtail.checks import InputError

    parameters: dict[str, str] = {}
    for name, value in arguments.parameter:
        if parameters.setdefault(name, value) != value:
            raise InputError(f"{name} is given twice, as {parameters[name]!r} and {value!r}.")
    runner.run(arguments.notebooks, parameters, arguments.out)


def _list_parameters(arguments: argparse.Namespace) -> None:
    from windcurtail import runner
    from windcurtail.parameters import parameters_of

    for path in runner.find_notebooks(arguments.notebooks):
        print(path.stem)
        for parameter in parameters_of(runner.read_notebook(path)).values():
            print(f"  {f'{parameter.name} = {parameter.default}':<40} {parameter.meaning}".rstrip())


def _init(arguments: argparse.Namespace) -> None:
    from windcurtail import runner

    copies = runner.copy_notebooks(arguments.folder, arguments.student)
    print(f"Copied {len(copies)} notebooks to {arguments.folder}. Open them with jupyter lab.")
