"""Looking up in a table that is too large for a map."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from ..rules.rulebook import active_rulebook


def table_finder(
    table: str | PathLike[str],
    column: str | None = None,
    *,
    key: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
) -> Callable[[str], list[Any]]:
    """Return a function that gives a column's values in the rows with a key.

    The key is the first column unless it is named, and the column is the first other one.
    """
    from ..maps.side_tables import SideTable

    rulebook = active_rulebook()
    folders = rulebook.maps.folders if rulebook else []
    path = next(
        (each / table for each in folders if (each / table).exists()), Path(table)
    ).absolute()
    side_table = SideTable(path, key, name, encoding)
    others = [n for n in range(len(side_table.columns)) if n != side_table.key_column]
    place = side_table.column(column) if column else [*others, 0][0]
    if rulebook and path not in rulebook.tables:
        rulebook.tables.append(path)
    return lambda text: [
        row[place] for row in side_table.rows(text) if row[place] not in (None, "")
    ]
