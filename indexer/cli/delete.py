"""The command that deletes documents by id."""

import logging
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from ..errors import BibdexError
from ..typed_files import decode_typed
from . import options

log = logging.getLogger("bibdex")


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option(
    "-f",
    "--file",
    "files",
    multiple=True,
    metavar="FILE",
    help="A file of ids, one a line; - is standard input.",
)
@options.url_flag
@options.config_flags
def delete(
    ids: Sequence[str], files: Sequence[str], configs: Sequence[str], load_path: Sequence[str]
) -> None:
    """Delete documents by id, and commit. An id is never taken for a query.

    \b
        bibdex delete -u http://localhost:8983/solr/catalog -f withdrawn.txt
    """
    from ..solr.client import SolrClient
    from ..solr.prune import delete_ids

    if not (ids or files) or not all(ids):
        raise click.UsageError("give ids, or a file of them with -f")
    if any(re.search("[\ud800-\udfff]", each) for each in ids):
        raise click.UsageError("an id holds bytes that are not text")
    settings = options.load_settings_alone(configs, load_path).settings
    listed = [*ids, *(each for name in files for each in _ids_in(name))]
    client = SolrClient.from_settings(settings)
    client.check_updates()
    sent = delete_ids(client, listed)
    if settings["solr_writer.commit_on_close"]:
        client.commit()
    log.info("Solr has deleted whichever it had of %s ids.", f"{sent:,}")


def _ids_in(name: str) -> Iterator[str]:
    data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    for number, line in enumerate(decode_typed(data, name).split("\n"), 1):
        key = line.strip()
        if "\t" in key or "\0" in key or "\x1e" in key:
            raise BibdexError(f"{name}, line {number}: this is not one id; give one a line")
        if key:
            yield key
