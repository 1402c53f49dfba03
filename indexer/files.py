"""Writing a small file that another program may read at any moment."""

import os
from pathlib import Path


def replace_file(path: Path, text: str) -> None:
    """In one step, so that no reader ever sees half of it."""
    if path.exists() and not path.is_file():
        path.write_text(text, "utf-8")
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, "utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
