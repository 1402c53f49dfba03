"""The command that tells Blacklight of a config's fields."""

from pathlib import Path

import click

from ..errors import log
from . import options
from .flags import FOLDER, flag


@click.command()
@flag(
    "--app application DIR",
    "Write a Rails concern into this Blacklight application.",
    type=FOLDER,
)
@options.config_flags
def blacklight(application: Path | None) -> None:
    """Set up Blacklight for your fields.

    With --app, write app/controllers/concerns/bibdex_catalog.rb, and print the one line to add to
    the controller. Run the command again when your fields change. It never overwrites a file that
    you have edited.

    Without --app, print the same Ruby as lines to paste at the end of the configure_blacklight
    block of catalog_controller.rb.
    """
    from ..tools.controller import INCLUDE, controller_lines, write_concern

    written = options.load_rules().field_names
    if not application:
        click.echo(controller_lines(written))
        return
    concern = write_concern(application, written)
    click.echo(f"Wrote {concern.path}" if concern.has_changed else f"{concern.path} is up to date")
    if concern.has_pasted_lines:
        log.warning(
            "%s has pasted lines, from the comment `From bibdex blacklight` onwards. Remove them: "
            "the concern takes their place.",
            concern.controller,
        )
    if not concern.is_included:
        where = f"{concern.controller}, after the `end` of the configure_blacklight block"
        click.echo(f"Add this line to {where}:\n\n  {INCLUDE}")
