"""The `coldspace` program: its commands, and how errors and warnings reach the user."""

import importlib
import sys
import warnings
from typing import Annotated

import typer

from userio import InputError, InputWarning

# In the order in which --help lists them.
_COMMAND_MODULES = (
    *("init", "run", "calibrate", "retrieve", "validate", "forward", "export"),
    *("design", "trades", "channels", "ground_test", "reproduce"),
    *("build_library", "reduce_presets", "build_climatology", "build_soundings"),
)

app = typer.Typer(
    help="Simulate, calibrate and validate a satellite infrared radiometer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
for _module in _COMMAND_MODULES:
    _commands = importlib.import_module(f"coldspace.cli.commands.{_module}").commands
    for _command in _commands.registered_commands:
        # The list of commands wraps a short help that it is given, but cuts off one that it derives.
        _command.short_help = (_command.help or _command.callback.__doc__).partition("\n\n")[0]
    app.add_typer(_commands)


def _print_version(asked: bool) -> None:
    if asked:
        from coldspace.version import VERSION

        print(f"coldspace {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run one command. Bad input ends in a short message and exit status 2."""
    said: set[str] = set()

    def say_once(message: Warning | str, *_: object, **__: object) -> None:
        # Blocks and workers repeat the same warning.
        if str(message) not in said:
            said.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = say_once  # type: ignore[assignment]
        try:
            app(arguments, prog_name="coldspace")
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
