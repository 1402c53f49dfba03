"""The commands for Solr itself: `commit`, `solr` for the local one, and `demo`."""

import shlex
import shutil
import sys
import textwrap
from pathlib import Path
from typing import Any

import click

from ..errors import log
from ..rules.loading import load_configs
from ..rules.rulebook import bundled_folder
from ..run.pipeline import process
from ..setting.values import Settings
from . import options
from .console import run_and_summarise, start_logging
from .flags import FOLDER, flag
from .summary_file import summary_flag

_DEMO_CONFIGS = ("blacklight_date_range", "mfhd")
_DEMO_FILE = "bibdex-demo.jsonl"

_folder_flag = flag(
    "--dir folder DIR",
    "Where the local Solr keeps its data. Default: in the user's data folder.",
    type=FOLDER,
)
_port_flag = flag(
    "--port N",
    "Default: its last port, or 8983. 0 takes any free one.",
    type=click.IntRange(0, 65535),
)


@click.command()
@options.url_flag
@options.suggest_flag
@options.config_flags
def commit() -> int:
    """Make what Solr has been sent searchable."""
    return commit_now(options.load_settings_alone().settings)


def commit_now(settings: Settings) -> int:
    from ..solr.client import SolrClient
    from ..solr.replicas import build_suggester

    client = SolrClient.from_settings(settings)
    client.commit()
    if settings["solr_writer.build_suggester"]:
        build_suggester(client)
    log.info("Committed %s", client.address)
    return 0


@click.group()
def solr() -> None:
    """Run a real Solr on this machine, or write the configset for another."""
    start_logging(None)


@solr.command()
@_folder_flag
@_port_flag
@flag("--cloud", "Run two nodes and ZooKeeper.")
@flag(
    "--solr-version VERSION",
    "8.11.4 or 9.10.1; 8 or 9 will do. Default: the folder's own, or 9.10.1.",
)
def start(folder: Path | None, port: int | None, cloud: bool, solr_version: str | None) -> None:
    """Start Solr on loopback. The last line printed is the URL for -u.

    It needs a JDK (17 or later) and Maven. BIBDEX_JAVA_OPTIONS replaces the default, -Xmx1g.
    """
    from ..local_solr.server import LocalSolr, default_folder

    local = LocalSolr(folder or default_folder(is_cloud=cloud))
    local.start(port, is_cloud=cloud, solr_version=solr_version)
    log.info("Solr is running, as %s, with its data in %s", local.solr_version, local.folder)
    if len(local.urls) > 1:
        log.info("To outlive a node's failure, give both: -u %s", ",".join(local.urls))
    click.echo(local.urls[0])


@solr.command()
@_folder_flag
def stop(folder: Path | None) -> None:
    """Stop the local Solr. Its data is kept."""
    from ..local_solr.server import LocalSolr, default_folder

    folders = [folder] if folder else [default_folder(), default_folder(is_cloud=True)]
    stopped = [each for each in folders if LocalSolr(each).stop()]
    log.info("Solr has stopped." if stopped else "Solr was not running.")


@solr.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
def configset(folder: Path) -> None:
    """Write a configset for Blacklight on a production Solr 8.11 or 9, as DIR/conf."""
    from ..local_solr.server import write_configset

    log.info("Wrote %s. It needs Solr's module analysis-extras.", write_configset(folder))


@click.command()
@_folder_flag
@_port_flag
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
        status = _index_sample({"output_file": _DEMO_FILE})
        click.echo(f"The documents are in {_DEMO_FILE}. To search them, {missing}")
        return status
    url = local.urls[0]
    status = _index_sample({"solr.url": url, "solr_writer.build_suggester": True})
    if not status:
        _show_search(url)
    command = _own_command()
    where = f" --dir {shlex.quote(str(folder))}" if folder else ""
    click.echo(f"\nSolr is still running. Stop it with:  {command} solr stop{where}")
    click.echo(f"Search it in a browser with:          {command} preview -u {url}")
    return status


def _index_sample(settings: dict[str, Any]) -> int:
    sample = bundled_folder() / "sample.mrk"
    authorities = bundled_folder() / "sample_authorities.mrk"
    rulebook = load_configs(_DEMO_CONFIGS, settings | {"marc_source.authorities": authorities})
    return run_and_summarise(
        lambda progress: process(rulebook, [sample], progress), rulebook.settings
    )


def _show_search(url: str) -> None:
    from ..solr.client import SolrClient
    from ..tools.preview_document import PreviewDocument

    def show(heading: str, found: dict[str, Any]) -> None:
        click.echo(f"\n{heading}: {found['numFound']} records\n")
        for document in map(PreviewDocument, found["docs"]):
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
    """Return how the user can run bibdex. After `make demo` it is not on the PATH."""
    on_path = shutil.which("bibdex")
    if on_path and Path(on_path).resolve() == Path(sys.argv[0]).resolve():
        return "bibdex"
    is_script = Path(sys.argv[0]).stem == "bibdex"
    return shlex.quote(sys.argv[0]) if is_script else f"{shlex.quote(sys.executable)} -m bibdex"
