"""Rendering the templates. Every value is escaped, and nothing is loaded from the network."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from .histogram import histogram

# The pages have no script, so even a flaw in escaping could run none.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'"
)


def render(page: str, **variables: Any) -> str:
    return _environment().get_template(page).render(variables)


def _short(number: int) -> str:
    """Return a count in at most four characters, such as 950, 1.2k or 35k."""
    if number < 1000:
        return str(number)
    size, unit = (number / 1000, "k") if number < 999_500 else (number / 1_000_000, "M")
    return f"{size:.{int(size < 9.95)}f}{unit}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "short_number": _short, "histogram": histogram}
    environment.globals["policy"] = CONTENT_SECURITY_POLICY
    return environment
