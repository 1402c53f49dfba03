"""Writing a library's starter project."""

from pathlib import Path

import jinja2

from ..errors import BibdexError

_STARTER = Path(__file__).with_name("starter")


def write_starter(folder: Path) -> list[Path]:
    """Return the files written. If any of them exists, none is touched."""
    sources = {
        folder / source.relative_to(_STARTER).with_suffix(""): source
        for source in sorted(_STARTER.rglob("*.jinja"))
    }
    if present := [path for path in sources if path.exists()]:
        raise BibdexError(f"{present[0]} exists already, so nothing is written")
    name = "".join(c for c in folder.resolve().name if c.isalnum() or c in " -_.")
    for path, source in sources.items():
        template = jinja2.Template(source.read_text("utf-8"), keep_trailing_newline=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(template.render(name=name), "utf-8")
    return list(sources)
