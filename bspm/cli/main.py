"""The `bspm` command. Each file in `commands/` is one subcommand."""

import atexit
import gc
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from bspm.cli import commands
from bspm.model.errors import BspmError, MissingOptionError
from bspm.model.version import VERSION

_FIRST = ("demo", "view", "info", "analyze", "map", "vectors", "compare", "report")
"""The order of the help's list; the other commands follow by name."""

_OBJECTS_PER_COLLECTION = 50_000

_FLAGS = {"rate_hz": "--rate-hz", "unit": "--unit"}
"""The reading options that have a flag of their own."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command. An error that the user can put right is one sentence, and exit status 1."""
    if arguments is None:
        _tune_process()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        application(arguments[0] if arguments else None)(arguments, prog_name="bspm")
    except BspmError as error:
        flag = _FLAGS.get(error.option) if isinstance(error, MissingOptionError) else None
        hint = f" Here that is {flag}." if flag and flag not in str(error) else ""
        typer.echo(f"Error: {error}{hint}", err=True)
        sys.exit(1)


def _tune_process() -> None:
    # Our own threads do the parallel work; idle BLAS threads would spin against them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and searching them again and again slows a short run.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


def command_names() -> list[str]:
    names = sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__))
    return sorted(names, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))


def application(wanted: str | None = None) -> typer.Typer:
    """All commands, or the wanted one alone, which starts sooner."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_options)
    names = command_names()
    for name in [wanted] if wanted in names else names:
        command = import_module(f"{commands.__name__}.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"bspm {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Body surface potential mapping. New here? Run `bspm demo`.

    Wherever a command takes a study, a recording works too and is analysed first.
    """
