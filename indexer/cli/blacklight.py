"""The command that tells Blacklight of a config's fields."""

import click

from . import options


@click.command()
@options.config_flags
def blacklight() -> None:
    """Print the lines for Blacklight's catalog_controller.rb, for the fields that configs write.

    Paste them at the end of the configure_blacklight block, just before its `end`.
    """
    from ..tools.controller import controller_lines

    click.echo(controller_lines(options.load_rules().field_names))
