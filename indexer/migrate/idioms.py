"""Saying a converted block in macros, where each of its statements is what a macro does."""

import ast
import re
import textwrap

from .code.python import names_in

_PLAIN = {
    "deduplicated(values)": "unique",
    "ruby.flatten(values)": "flatten",
    "values[:1]": "first_only",
    "ruby.compact(values)": "delete_if([None])",
}
_LONGEST_LAMBDA = 80


def as_macros(lines: list[str]) -> tuple[list[str], list[str]] | None:
    """Return the block's comments, and the steps that do its work."""
    source = textwrap.dedent("\n".join(lines))
    steps = []
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([target], value) if ast.unparse(target) == "values[:]":
                steps.append(_step(value, source))
            case _:
                return None
    if not all(steps):
        return None
    code_ends = {each.end_lineno: each.end_col_offset for each in ast.parse(source).body}
    asides = [
        each.encode()[code_ends.get(number, 0) :].decode().strip()
        for number, each in enumerate(source.split("\n"), 1)
    ]
    return [each for each in asides if each], steps


def _step(value: ast.expr, source: str) -> str:
    if joined := re.fullmatch(r"\[('[^']*')\.join\(values\)\]", ast.unparse(value)):
        return f"join({joined[1]}), default('')"  # Ruby joins no values into one empty text
    match value:
        case ast.ListComp(item, [ast.comprehension(ast.Name(name), ast.Name("values"), tests)]):
            if tests and ast.unparse(item) != name:
                return ""
            work = tests[0] if tests else item
            code = ast.get_source_segment(source, work) or ""
            if names_in(work) & {"record", "values", "context"} or len(code) > _LONGEST_LAMBDA:
                return ""
            function = f"lambda {name}: ({code})" if ":=" in code else f"lambda {name}: {code}"
            if called := re.fullmatch(rf"((?:ruby|standard_numbers)\.\w+)\({name}\)", code):
                function = called[1]
            return f"{'select' if tests else 'transform'}({function})"
    return _PLAIN.get(ast.unparse(value), "")
