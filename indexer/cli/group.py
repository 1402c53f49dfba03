"""The list of commands, the default one, and the exit status of each kind of failure."""

import io
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

import click

from ..errors import BibdexError, ConfigError, describe_os_error, did_you_mean
from ..run.signals import Signalled, stopping_on_signals
from ..setting.values import redact
from ..version import __version__
from . import delete, index, migrate, reference, search, solr, sync, tools
from .console import printable

FAILED, USAGE, BAD_CONFIG = 1, 2, 3


class _Commands(click.Group):
    """The commands, in the order given. `index` is the default, as traject's users expect."""

    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        first = arguments[0] if arguments else "--help"
        if first == "maps" and Path(first).exists():
            # A library may keep its records of maps there, and index them with this same line.
            arguments = ["index", *arguments]
        elif first not in (*self.commands, "-h", "--help", "-v", "--version"):
            hint = did_you_mean(first, self.commands, likeness=0.7)
            if hint and first.isalpha() and not Path(first).exists():
                raise click.UsageError(f"no such command {first!r}.{hint}")
            arguments = ["index", *arguments]
        return super().parse_args(context, arguments)

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    "bibdex",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    commands=[
        index.index,
        sync.sync,
        sync.status,
        solr.demo,
        tools.init,
        migrate.migrate,
        tools.check,
        tools.explain,
        tools.diff,
        tools.report,
        search.preview,
        search.check_search,
        search.blacklight,
        index.convert,
        delete.delete,
        solr.commit,
        solr.solr,
        reference.macros,
        reference.maps,
    ],
)
@click.version_option(__version__, "-v", "--version", message="bibdex %(version)s")
def commands() -> None:
    """Index MARC records into Solr by declarative rules.

    With no command, `index` is meant. The exit status is 0 if every record was written, deleted
    or skipped by a rule; 1 if one failed or the run stopped; 2 for a mistake in the command line;
    and 3 for one in a config.
    """


def main() -> NoReturn:
    """Run the command line, report any error without a traceback, and exit."""
    _open_standard_error()
    stdout: Any = sys.stdout
    if hasattr(stdout, "reconfigure"):  # a title must not crash a terminal that cannot show it
        stdout.reconfigure(errors="backslashreplace")
    try:
        with stopping_on_signals():
            status = commands.main(prog_name="bibdex", standalone_mode=False) or 0
    except click.ClickException as error:
        shown = io.StringIO()
        error.show(shown)
        click.echo(redact(shown.getvalue()), err=True, nl=False)
        status = USAGE
    except (BibdexError, Signalled) as error:
        status = _report(str(error), BAD_CONFIG if isinstance(error, ConfigError) else FAILED)
    except OSError as error:
        status = _report(describe_os_error(error), FAILED)
    _flush_output()
    sys.exit(status)


def _report(message: str, status: int) -> int:
    click.echo(f"error: {printable(redact(message))}", err=True)
    return status


def _open_standard_error() -> None:
    """Open standard error if it is closed, or the next file would get its number, and the log."""
    if sys.stderr is None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        os.set_inheritable(2, True)
        sys.stderr = os.fdopen(2, "w", errors="replace")


def _flush_output() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # it has been reported if it could be, and Python would exit with 120
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
