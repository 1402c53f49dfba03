"""The command that shows bibdex at work on the bundled sample."""

import shlex
import shutil
import sys
import textwrap
from pathlib import Path
from typing import Any

import click

from ..rules.loading import load_configs
from ..rules.rulebook import bundled_folder
from ..run.pipeline import process
from .console import run_and_summarise, start_logging
from .solr import folder_flag, port_flag
from .summary_file import summary_flag

SAMPLE = bundled_folder() / "sample.mrk"
AUTHORITIES = bundled_folder() / "sample_authorities.mrk"
CONFIGS = ("blacklight_date_range", "mfhd")
FALLBACK_FILE = "bibdex-demo.jsonl"


@click.command()
@folder_flag
@port_flag
@summary_flag
def demo(folder: Path | None, port: int | None) -> int:
    """Index the sample records into the local Solr, and search them.

    Without Java or Maven, the documents are written to bibdex-demo.jsonl.
    """
    from ..local_solr.java import MissingToolError, PortInUseError
    from ..local_solr.server import LocalSolr, default_folder

    start_logging(None)
    local = LocalSolr(folder or default_folder())
    try:
        try:
            local.start(port)
        except PortInUseError:
            if port is not None:
                raise
            local.start(0)
    except MissingToolError as missing:
        status = _index({"output_file": FALLBACK_FILE})
        click.echo(f"The documents are in {FALLBACK_FILE}. To search them, {missing}")
        return status
    url = local.urls[0]
    status = _index({"solr.url": url, "solr_writer.build_suggester": True})
    if not status:
        _show_search(url)
    command = _own_command()
    where = f" --dir {shlex.quote(str(folder))}" if folder else ""
    click.echo(f"\nSolr is still running. Stop it with:  {command} solr stop{where}")
    click.echo(f"Search it in a browser with:          {command} preview -u {url}")
    return status


def _index(settings: dict[str, Any]) -> int:
    rulebook = load_configs(CONFIGS, settings | {"marc_source.authorities": AUTHORITIES})
    return run_and_summarise(
        lambda progress: process(rulebook, [SAMPLE], progress), rulebook.settings
    )


def _show_search(url: str) -> None:
    from ..setting.values import Settings
    from ..solr.client import SolrClient
    from ..tools.documents import Document

    def show(heading: str, found: dict[str, Any]) -> None:
        click.echo(f"\n{heading}: {found['numFound']} records\n")
        for document in map(Document, found["docs"]):
            title = textwrap.shorten(document.title, 80, placeholder="...")
            click.echo(f"  {document.date:11} {title}")

    solr = SolrClient.from_settings(Settings({"solr.url": url}))
    search = {"q": "history", "fq": "date_range_drsi:[1850 TO 1950]", "sort": "date_start_isi asc"}
    facet = {"facet": "true", "facet.field": "format", "json.nl": "arrarr"}
    reply = solr.get("select", search | facet)
    show('"history", covering any year from 1850 to 1950', reply["response"])
    formats = reply["facet_counts"]["facet_fields"]["format"]
    click.echo("\nFormat: " + ", ".join(f"{label} ({count})" for label, count in formats))
    reply = solr.get("select", {"q": "Felis catus"})
    show('"Felis catus", which only the authority record for Cats has', reply["response"])


def _own_command() -> str:
    """After `make demo` the command is in a virtual environment, and not on the PATH."""
    on_path = shutil.which("bibdex")
    if on_path and Path(on_path).resolve() == Path(sys.argv[0]).resolve():
        return "bibdex"
    is_script = Path(sys.argv[0]).stem == "bibdex"
    return shlex.quote(sys.argv[0]) if is_script else f"{shlex.quote(sys.executable)} -m bibdex"
