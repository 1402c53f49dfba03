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


def as_macros(lines: list[str]) -> list[str] | None:
    """Return the steps that do the work of a block of `to_field`."""
    source = textwrap.dedent("\n".join(lines))
    steps = []
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([target], value) if ast.unparse(target) == "values[:]":
                steps.append(_step(value, source))
            case _:
                return None
    return steps if all(steps) else None


def as_skip_when(lines: list[str]) -> str | None:
    """Return the step for a block of `each_record` that only skips on a condition."""
    source = textwrap.dedent("\n".join(lines))
    match ast.parse(source).body:
        case [ast.If(test, [ast.Expr(ast.Call(skip, [ast.Constant(str(reason))]))], [])]:
            if ast.unparse(skip) == "context.skip":
                function = _function("record, context", test, source)
                return function and f"skip_when({function}, {reason!r})"
    return None


def _step(value: ast.expr, source: str) -> str:
    if joined := re.fullmatch(r"\[('[^']*')\.join\(values\)\]", ast.unparse(value)):
        return f"join({joined[1]}), default('')"  # Ruby joins no values into one empty text
    match value:
        case ast.ListComp(item, [ast.comprehension(ast.Name(name), ast.Name("values"), tests)]):
            work = tests[0] if tests else item
            if names_in(work) & {"record", "values", "context"}:
                return ""
            if not tests:
                return _transform(name, work, source)
            return _choice(name, work, source) if ast.unparse(item) == name else ""
    return _PLAIN.get(ast.unparse(value), "")


def _transform(name: str, work: ast.expr, source: str) -> str:
    match work:
        case ast.Call(ast.Attribute(pattern, "sub"), [ast.Constant() as template, text], once):
            before = "" if ast.unparse(text) == name else _transform(name, text, source)
            if name not in names_in(pattern) and (before or ast.unparse(text) == name):
                given = f"{_code(pattern, source)}, {_code(template, source)}"
                return f"{before}{', ' * bool(before)}{'sub' if once else 'gsub'}({given})"
    function = _function(name, work, source)
    return function and f"transform({function})"


def _choice(name: str, test: ast.expr, source: str) -> str:
    macro = "select"
    match test:
        case ast.UnaryOp(ast.Not(), inner):
            macro, test = "delete_if", inner
    match test:
        case ast.Call(ast.Attribute(pattern, "search"), [ast.Name(subject)]):
            if subject == name and name not in names_in(pattern):
                return f"{macro}({_code(pattern, source)})"
    function = _function(name, test, source)
    return function and f"{macro}({function})"


def _function(names: str, work: ast.expr, source: str) -> str:
    code = _code(work, source)
    if called := re.fullmatch(rf"((?:ruby|standard_numbers)\.\w+)\({names}\)", code):
        return called[1]
    return f"lambda {names}: ({code})" if len(code) <= _LONGEST_LAMBDA else ""


def _code(node: ast.expr, source: str) -> str:
    return ast.get_source_segment(source, node) or ""
