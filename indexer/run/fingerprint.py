"""What must be unchanged for a load to be resumed: its inputs, rules and destination."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from ..rules.rulebook import Rulebook
from ..setting.values import Settings, explicit_values, is_secret
from ..solr.address import Address
from .reader_choice import authority_files, side_files

_SAMPLE_BYTES = 1 << 20

# These change how a load runs, not what it loads.
_OPERATIONAL = (
    "checkpoint.",
    "command_line.",
    "dask.",
    "log.",
    "processing_thread_pool",
    "rebuild.configset",
    "rebuild.create_args",
    "rebuild.dry_run",
    "rebuild.force",
    "rebuild.list_stale",
    "rebuild.max_",
    "rebuild.prune",
    "rebuild.swap",
    "rejects.",
    "rule_timeout",
    "solr.",
    "solr_writer.",
    "writer_class_name",
)


def fingerprint(rulebook: Rulebook, inputs: Sequence[Path], place: Address) -> dict[str, str]:
    """Return a digest of each thing, by a name that a message can use. No secret goes in."""
    settings = rulebook.settings
    named = side_files(settings) + authority_files(settings)
    beside = [each for each in named if isinstance(each, Path)] + rulebook.tables
    parts: dict[str, object] = {
        "the destination": place.name,
        "--swap": settings["rebuild.swap"],
        "the list of inputs": [str(path.resolve()) for path in inputs],
        "the list of configs": [path.name for path in rulebook.configs],
    }
    parts |= {str(path.resolve()): _input_state(path) for path in [*inputs, *beside]}
    parts |= {str(path): path.read_bytes() for path in rulebook.own_files()}
    chosen_here = deciding_settings(settings).items()
    parts |= {
        f"the setting {key}": value for key, value in chosen_here if not isinstance(value, dict)
    }
    return {name: hashlib.sha256(repr(part).encode()).hexdigest() for name, part in parts.items()}


def deciding_settings(settings: Settings) -> dict[str, object]:
    return {
        key: value
        for key, value in explicit_values(settings).items()
        if isinstance(value, str | int | float | list | dict)
        and not (key.startswith(_OPERATIONAL) or is_secret(key))
    }


def _input_state(path: Path) -> tuple[int, int, bytes]:
    """Hashing a whole dump would take minutes, so its size, time and start stand for it."""
    status = path.stat()
    try:
        with path.open("rb") as file:
            start = hashlib.sha256(file.read(_SAMPLE_BYTES)).digest()
    except OSError:  # reading it will report why
        start = b""
    return status.st_size, status.st_mtime_ns, start
