"""Going through a config from top to bottom, and converting or marking each statement."""

import re
from pathlib import Path

from tree_sitter import Node

from . import rules
from .code.effects import changed_names
from .code.kinds import ANY
from .code.python import names_in, negated, tree
from .code.scope import Variable
from .code.statements import add_comment
from .code.syntax import (
    Call,
    NotCarriedError,
    as_call,
    as_lambda,
    body,
    child,
    comments_above,
    parts,
    text,
    unknown,
    walk,
)
from .draft import LEFT, Draft
from .functions import stub_call
from .page import Page
from .settings import setting
from .site import is_patch

_RULES = ("to_field", "each_record", "after_processing")
_INDEXERS = ("Blacklight::Marc::Indexer", "Traject::Indexer", "Traject::Indexer::MarcIndexer")
_STOCK_MODULE = re.compile(
    r"Traject::Macros::(Marc21|Marc21Semantics|MarcFormats|Basic|Transformation|NokogiriMacros)"
    r"|Blacklight::Marc::Indexer::\w+"
)
# These only find Ruby's files, or write to its log.
_HOUSEKEEPING = re.compile(
    r"(?s)(require(_relative)?[ (].*|\$(:|LOAD_PATH)\s*(\.|<<).*|\$VERBOSE\s*=.*|logger\.\w+[ (].*"
    r"|super(\(.*\))?|private|protected|(\w+) = Traject::(Macros::)?\6)"
)
_MAGIC_COMMENT = re.compile(r"#\s*(frozen_string_literal|(en)?coding|rubocop):|#!")
_PATH_WORDS = {"File", "__dir__", "__FILE__", "dirname", "expand_path", "join"}


def rules_in(node: Node) -> list[Node]:
    calls = (as_call(each) for each in walk(node) if each.type == "call")
    return [call.node for call in calls if call and call.name in _RULES]


class Walker:
    def __init__(self, draft: Draft) -> None:
        self.page = Page(draft)
        self.configs: list[Node] = []
        self.put_off: list[Node] = []  # definitions, which are converted where they are used
        self._draft = draft
        self._is_in_settings = False

    def config(self, path: Path) -> None:
        draft, config = self._draft, self._draft.site.read(path)
        with draft.converting(config):
            self.configs += [config] * (config not in self.configs)
            kept = draft.variables, draft.lambdas
            draft.variables = {}
            draft.lambdas = {name: each for name, each in kept[1].items() if name[0].isupper()}
            self._statements(body(config))
            draft.variables = kept[0]
            draft.lambdas = kept[1] | {n: e for n, e in draft.lambdas.items() if n[0].isupper()}

    def _statements(self, nodes: list[Node]) -> None:
        # The comments above a definition go with it.
        moved = {c for n in nodes if _is_definition(n) for c in comments_above(n)}
        previous = None
        for node in (each for each in nodes if each not in moved):
            if previous and node.start_point[0] > previous.end_point[0] + 1:
                self.page.space()
            previous = node
            if node.type != "comment":
                self._attempt(node)
            elif not _MAGIC_COMMENT.match(text(node)):
                add_comment(self.page.lines, node)

    def _attempt(self, node: Node) -> None:
        draft = self._draft
        kept = dict(draft.clipboard_kinds)
        draft.missing_maps.clear()
        try:
            self._statement(node)
        except (NotCarriedError, RecursionError) as error:
            draft.clipboard_kinds = kept
            self._forget(node)
            self.page.leave(node, str(error))

    def _forget(self, node: Node) -> None:
        """What a statement that is left may set or change can no longer be relied on."""
        draft = self._draft
        for rule in rules_in(node):
            draft.field_kinds |= {text(n): ANY for n in walk(rule) if n.type == "string_content"}
        for name in {name for each in walk(node) for name in changed_names(each)}:
            known = draft.constants if name[:1].isupper() else draft.variables
            if name in known or not rules_in(node):
                known[name] = LEFT
                draft.lambdas.pop(name, None)

    def _statement(self, node: Node) -> None:
        call = as_call(node)
        if is_patch(node):
            raise NotCarriedError("this changes traject itself, and so perhaps any rule's values")
        if _HOUSEKEEPING.fullmatch(text(node)) and not node.type.endswith("modifier"):
            return
        if (
            node.type == "class"
            and text(node.child_by_field_name("superclass"))[1:].strip() in _INDEXERS
        ):
            self._indexer(node)
        elif node.type in ("method", "singleton_method", "module", "class"):
            self.put_off.append(node)
        elif node.type == "assignment":
            self._assignment(node)
        elif node.type in ("if", "unless", "if_modifier", "unless_modifier"):
            self._condition(node)
        elif call and call.owner in ("", "self", "settings"):
            self._call(call)
        else:
            raise unknown(node)

    def _indexer(self, node: Node) -> None:
        """A class's constants are all set before `initialize` runs."""
        draft = self._draft
        draft.has_blacklight |= "Blacklight" in text(child(node, "superclass"))
        draft.site.mixed_in.add(text(child(node, "name")).split("::")[-1])
        starts = [n for n in body(node) if text(n.child_by_field_name("name")) == "initialize"]
        self._statements([each for each in body(node) if each not in starts])
        for start in starts:
            self._statements([*comments_above(start), *body(start)])

    def _call(self, call: Call) -> None:
        draft, block = self._draft, call.block
        if call.name in ("provide", "store") and (self._is_in_settings or call.owner == "settings"):
            self._setting(call.node, call.name, call.arguments)
        elif call.name in ("to_field", "each_record"):
            convert = rules.to_field if call.name == "to_field" else rules.each_record
            self.page.write(convert(draft, call), call.node)
        elif call.name in ("settings", "configure"):
            if block and (
                block.type == "block_argument" or block.child_by_field_name("parameters")
            ):
                raise unknown(call.node)
            for pair in [
                p for a in call.arguments for p in (parts(a) if a.type == "hash" else [a])
            ]:
                self._setting(pair, "store", parts(pair))
            self._is_in_settings = call.name == "settings"
            self._statements(body(block))
            self._is_in_settings = False
        elif call.name in ("extend", "include"):
            self._mix_in(call)
        elif call.name == "load_config_file" and len(call.arguments) == 1:
            self.config(self._named_file(call.arguments[0]))
        else:
            self._own_method(call)

    def _setting(self, node: Node, verb: str, given: list[Node]) -> None:
        if len(given) != 2:
            raise unknown(node)
        key = self._draft.fixed(self._draft.top().value(given[0]))
        self.page.write(setting(self._draft, node, verb, str(key), given[1]))

    def _mix_in(self, call: Call) -> None:
        for name in map(text, call.arguments):
            self._draft.has_blacklight |= name.startswith("Blacklight::Marc")
            is_found = name.split("::")[-1] in self._draft.site.modules
            if not is_found and not _STOCK_MODULE.fullmatch(name.removeprefix("::")):
                raise NotCarriedError(f"{name} was not found, and may redefine a stock macro")

    def _own_method(self, call: Call) -> None:
        """A method that only declares rules is read in place."""
        draft = self._draft
        found = draft.site.methods(call.name, "", call.node)
        if not found or call.block:
            raise unknown(call.node)
        if len(found) > 1 or found[0].child_by_field_name("parameters"):
            self.page.write([stub_call(draft, call, found, "it declares rules", draft.top())])
            return
        with draft.converting(found[0]):
            kept, draft.variables = draft.variables, {}
            draft.used.add(found[0])
            self._statements([*comments_above(found[0]), *body(found[0])])
            draft.variables = kept

    def _named_file(self, node: Node) -> Path:
        words = {text(n) for n in walk(node) if n.type in ("identifier", "constant")}
        pieces = [text(n).strip("/") for n in walk(node) if n.type == "string_content"]
        name = "/".join(pieces)
        if "__FILE__" in words and "dirname" not in words:
            name = name.removeprefix("../")
        elif not words and text(node)[1:2] == "/":
            name = f"/{name}"
        site = self._draft.site
        if words - _PATH_WORDS or not (path := site.file(name, site.path_of(node))):
            raise NotCarriedError(f"the config {text(node)} was not found")
        return path

    def _assignment(self, node: Node) -> None:
        draft, left, right = self._draft, child(node, "left"), child(node, "right")
        name, target = text(left), as_call(left)
        if (
            target
            and target.name == "[]"
            and target.owner == ("self" if self._is_in_settings else "settings")
        ):
            self._setting(node, "store", [*target.arguments, right])
            return
        if left.type not in ("identifier", "constant"):
            raise unknown(node)
        if _is_changed_later(name, node):
            draft.unsteady.add(name)
        if block := as_lambda(right):
            draft.lambdas[name] = node, block
            self.put_off.append(node)
            return
        draft.used.add(node)
        value = rules.named_step(draft, right) or draft.settled(draft.top().value(right))
        known = draft.constants if left.type == "constant" else draft.variables
        code = draft.new_name(name)
        self.page.write([f"{code} = {value}"])
        draft.names.add(code)
        known[name] = Variable(code, value.kind, is_own=False)

    def _condition(self, node: Node) -> None:
        draft, field = self._draft, node.child_by_field_name
        test = draft.settled(draft.top().test(child(node, "condition")))
        other = field("alternative")
        inside = [child(node, "body")] if field("body") else body(field("consequence"))
        if any(each.type == "assignment" for each in [*inside, *body(other)]) or (
            other and other.type == "elsif"
        ):
            raise unknown(node)
        draft.definitions.try_out([test.code])
        self.page.define(names_in(tree(test.code)))
        with self.page.under(f"if {negated(test) if 'unless' in node.type else test}:"):
            self._statements([c for c in node.named_children if c.type == "comment"] + inside)
        if other:
            with self.page.under("else:"):
                self._statements(body(other))
        self.page.end_statement()


def _is_definition(node: Node) -> bool:
    is_lambda = node.type == "assignment" and as_lambda(child(node, "right"))
    return node.type == "method" or bool(is_lambda)


def _is_changed_later(name: str, node: Node) -> bool:
    top = node
    while top.parent:
        top = top.parent
    later = (each for each in walk(top) if each.start_byte >= node.end_byte)
    return any(name in changed_names(each) for each in later)
