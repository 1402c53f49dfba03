"""What a library owns of a title. Libraries and locations are codes, as the record has them."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class Holding:
    """A copy or set in one place. The three lists of statements say which volumes are owned.

    `shelf_number` is the call number as it is filed: without a prefix such as `Oversize`.
    """

    id: str | None = None
    library: str | None = None
    location: str | None = None
    call_number: str | None = None
    scheme: str | None = None
    url: str | None = None
    notes: list[str] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    supplements: list[str] = field(default_factory=list)
    indexes: list[str] = field(default_factory=list)
    shelf_number: str | None = field(default=None, compare=False, repr=False)


@dataclass(slots=True)
class Item:
    """A piece that can be fetched. `holding` is the id of its holding, if that has one.

    `shelf_number` is as in a `Holding`.
    """

    id: str | None = None
    holding: str | None = None
    library: str | None = None
    location: str | None = None
    call_number: str | None = None
    scheme: str | None = None
    barcode: str | None = None
    volume: str | None = None
    copy: str | None = None
    type: str | None = None
    status: str | None = None
    url: str | None = None
    notes: list[str] = field(default_factory=list)
    shelf_number: str | None = field(default=None, compare=False, repr=False)


@dataclass(slots=True)
class Portfolio:
    """A way to the title online."""

    id: str | None = None
    url: str | None = None
    label: str | None = None
    coverage: str | None = None
