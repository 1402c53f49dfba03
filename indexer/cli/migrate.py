"""The command that turns traject's configs into a project."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from . import options
from .console import show
from .flags import FOLDER, flag

if TYPE_CHECKING:
    from ..migrate.project import Migration

_IN_RAILS = (
    'require "traject/json_writer"; i = {}.new; '
    'i.writer = Traject::JsonWriter.new("output_file" => "traject.jsonl"); '
    'i.process(File.open("dump.mrc"))'
)


@click.command()
@click.argument(
    "configs",
    nargs=-1,
    required=True,
    metavar="CONFIG.rb...",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@flag("-o --output folder DIR", "The folder of the new project.", type=FOLDER, required=True)
@flag(
    "-I --load-path load_path DIR...",
    "A folder with translation_maps/ or required Ruby in it. May be repeated.",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
)
@options.json_flag
def migrate(
    configs: Sequence[Path], folder: Path, load_path: Sequence[Path], as_json: bool
) -> None:
    """Turn traject's configs into a project: a config, its maps and a test. No Ruby is run.

    What cannot be converted for sure stays as a comment under a `not_migrated` marker, and Solr is
    not loaded until the last marker is gone.

    \b
        bibdex migrate config/traject.rb -o indexing
    """
    from ..migrate.project import migrate

    done = migrate(configs, load_path, folder)
    show(done, _lines(done, configs, load_path, folder / "config.py"), as_json=as_json)


def _lines(
    done: Migration, configs: Sequence[Path], load_path: Sequence[Path], new: Path
) -> Iterator[str]:
    yield f"Wrote {new} and a test. Translation maps: {len(done.maps)}."
    yield f"Statements converted: {done.converted} of {done.statements}."
    if done.waiting:
        yield f"Converted too, but waiting for a function, a value or a map: {done.waiting}."
    yield from (f"The map {name} did not come over: {why}" for name, why in done.maps_left.items())
    if done.maps_unused:
        yield f"Maps that no rule names, and so not copied: {', '.join(done.maps_unused)}"
    if done.markers:
        yield ""
        yield f"Left to do, each under a not_migrated marker: {len(done.markers)}"
        yield from (f"  {marker}" for marker in done.markers)
    flags = [word for path in load_path for word in ("-I", str(path))]
    flags += [word for path in configs for word in ("-c", str(path))]
    yield ""
    if done.stored_writers and not done.indexer_class:
        yield (
            f"WARNING: the traject command below may WRITE TO SOLR. The writer that is set at "
            f"{', '.join(done.stored_writers)} beats its -w. Comment that out before you run it."
        )
    yield "To prove the move on a dump of your own:"
    if done.indexer_class:
        yield f"  bin/rails runner {shlex.quote(_IN_RAILS.format(done.indexer_class))}"
    else:
        yield f"  traject {shlex.join(flags)} -w Traject::JsonWriter -o traject.jsonl dump.mrc"
    yield (
        f"  bibdex diff --old-json traject.jsonl -c {shlex.quote(str(new))} "
        "-s marc_source.normalization=none dump.mrc"
    )
