"""The command that deletes documents by id."""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from ..errors import log
from ..run.oai_deletes import document_ids
from ..setting.values import Settings
from ..sources.id_lists import read_ids
from . import options
from .flags import FILE, flag


@click.command()
@click.argument("ids", nargs=-1, metavar="[ID]...")
@flag(
    "-f --file files FILE...",
    "A file of ids, one a line, plain or compressed; - is standard input.",
)
@flag(
    "--as-001",
    "Take each id as a record's 001, and delete the id that the config's rules make of it.",
)
@flag(
    "--state FILE", "A sync's state. No sync then restores the documents, until --undo.", type=FILE
)
@flag("--undo", "End the takedown of these ids in --state. The next sync restores them.")
@options.url_flag
@options.config_flags
def delete(
    ids: Sequence[str], files: Sequence[str], as_001: bool, state: Path | None, undo: bool
) -> None:
    """Delete documents by id, and commit. An id is never taken for a query.

    If `bibdex sync` loads this index, give its --state, or the next sync may restore the documents.

    \b
        bibdex delete -u http://localhost:8983/solr/catalog -f withdrawn.txt
    """
    from ..solr.batches import delete_unless_changed
    from ..solr.client import SolrClient
    from ..solr.search import IndexedId, has_any
    from ..sync.command import take_down

    if not (ids or files) or not all(ids):
        raise click.UsageError("give ids, or a file of them with -f")
    if any(re.search("[\ud800-\udfff]", each) for each in ids):
        raise click.UsageError("an id holds bytes that are not text")
    if undo and not state:
        raise click.UsageError("--undo needs the --state in which the ids were taken down")
    rulebook = (options.load_rules if as_001 else options.load_settings_alone)()
    settings = rulebook.settings
    listed = [*ids, *(each for name in files for each in read_ids(name))]
    if as_001:
        listed = document_ids(rulebook, listed)
    listed = list(dict.fromkeys(listed))
    if state and undo:
        _put_back(state, listed)
        return
    client = SolrClient.from_settings(settings)
    client.check_updates()
    are_down_already = state and not take_down(state, listed)
    are_all_absent = listed and not has_any(client, settings["id_field"], listed)
    delete_unless_changed(client, map(IndexedId, listed))
    if settings["solr_writer.commit_on_close"]:
        client.commit()
    log.info("Ids sent to Solr for deletion: %s.", f"{len(listed):,}")
    if listed:
        _say_what_a_sync_does(state, settings)
    if are_all_absent and not are_down_already:
        hint = "" if as_001 else " If they are 001s that a config makes ids from, give --as-001."
        log.warning("None of the ids was in the index (the first is %r).%s", listed[0], hint)


def _put_back(state: Path, ids: Sequence[str]) -> None:
    from ..sync.command import put_back

    count = put_back(state, ids)
    if count:
        log.info("Takedowns ended: %s. The next sync restores the documents.", f"{count:,}")
    if count < len(ids):
        log.warning("Ids that were not taken down: %s. See `bibdex status`.", len(ids) - count)


def _say_what_a_sync_does(state: Path | None, settings: Settings) -> None:
    from ..sync.command import default_state

    if state:
        log.info("They stay out of the index until you give this command again with --undo.")
        return
    default = default_state(settings)
    log.warning(
        "If `bibdex sync` loads this index, it may restore them. To keep them out, add --state %s.",
        default if default.is_file() else "with the sync's state",
    )
