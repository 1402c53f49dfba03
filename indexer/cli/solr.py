"""The commands that talk to Solr without indexing, and those that run the local one."""

from pathlib import Path

import click

from ..errors import log
from ..setting.values import Settings
from . import options
from .console import start_logging
from .flags import FOLDER, flag

folder_flag = flag(
    "--dir folder DIR",
    "Where the local Solr keeps its data. Default: in the user's data folder.",
    type=FOLDER,
)
port_flag = flag(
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
    from ..solr.client import commit as commit_solr
    from ..solr.replicas import build_suggester

    client = SolrClient.from_settings(settings)
    commit_solr(client)
    if settings["solr_writer.build_suggester"]:
        build_suggester(client)
    log.info("Committed %s", client.address)
    return 0


@click.group()
def solr() -> None:
    """Run a real Solr on this machine, or write the configset for another."""
    start_logging(None)


@solr.command()
@folder_flag
@port_flag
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
@folder_flag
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
