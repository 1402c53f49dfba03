"""Values from a table outside the record."""

from os import PathLike

from bibdex import Step, macro
from bibdex.kit import expand_each, table_finder


@macro
def lookup(
    table: str | PathLike[str],
    column: str | None = None,
    *,
    key: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
) -> Step:
    """Replace each value by a column of the rows that have it as their key, in a side table.

    The table is CSV, TSV or SQLite, beside the config, and is never held in memory. `key` is the
    first column unless it is named, and `column` the first other one. `name` chooses among an
    SQLite file's tables, and `encoding` names a code page. A value with no row is dropped.

    >>> _ = open("rights.csv", "w").write("oclc,access\\n12,allow\\n")
    >>> values("=035  ##$a(OCoLC)12", oclcnum, lookup("rights.csv", "access", key="oclc"))
    ['allow']
    """
    find = table_finder(table, column, key=key, name=name, encoding=encoding)
    return expand_each(lambda text: find(text.strip()))
