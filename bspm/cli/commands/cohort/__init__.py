"""`bspm cohort` and its subcommands."""

from collections.abc import Callable

import typer

from bspm.cli.commands.cohort import members, statistics

_SUBCOMMANDS: dict[str, Callable[..., None]] = {
    "create": members.create,
    "edit": members.edit,
    "summary": statistics.summary,
    "mean": statistics.mean,
    "departure": statistics.departure,
    "test": statistics.two_groups,
    "similarity": statistics.similarity,
    "basis": statistics.basis,
    "spectra": statistics.spectra,
}

command = typer.Typer(help="Statistics over many studies. Start with `create`.", no_args_is_help=True)
for name, subcommand in _SUBCOMMANDS.items():
    command.command(name)(subcommand)
