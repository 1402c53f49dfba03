"""Going through a config from top to bottom, and converting or marking each statement."""

import re
from pathlib import Path

from tree_sitter import Node

from . import rules, variables
from .code.python import names_in, negated, tree
from .code.statements import add_comment
from .code.syntax import (
    Call,
    NotCarriedError,
    as_call,
    as_lambda,
    body,
    child,
    comments_above,
    parameters,
    parts,
    text,
    unknown,
)
from .draft import Draft
from .functions import stub_call
from .page import Page
from .settings import setting
from .site import full_name, is_patch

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


class Walker:
    def __init__(self, draft: Draft) -> None:
        self.page = Page(draft)
        self.configs: list[Node] = []
        self.indexer_class: str | None = None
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
            variables.forget(draft, node)
            why = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
            self.page.leave(node, why)

    def _statement(self, node: Node) -> None:
        call = as_call(node)
        if is_patch(node):
            raise NotCarriedError("this changes traject itself, and so perhaps any rule's values")
        if _HOUSEKEEPING.fullmatch(text(node)) and not node.type.endswith("modifier"):
            return
        if _holds_indexer(node):
            self._indexer(node)
        elif node.type in ("method", "singleton_method", "module", "class"):
            self.page.put_off.append(node)
        elif node.type == "assignment":
            self._assignment(node)
        elif node.type in ("if", "unless", "if_modifier", "unless_modifier"):
            self._condition(node)
        elif call and call.owner in ("", "self", "settings"):
            self._call(call)
        elif call and call.receiver and call.block and call.name == "each" and rules.rules_in(node):
            for _ in variables.turns(self._draft, call.receiver, call.block):
                self._statements(body(call.block))
        else:
            raise unknown(node)

    def _indexer(self, node: Node) -> None:
        """A class's constants are all set before `initialize` runs."""
        if node.type == "module":
            self._statements(body(node))
            return
        draft = self._draft
        if "Blacklight" in text(child(node, "superclass")):
            draft.has_blacklight = True
            self.page.lines += ["# Solr's URL was in blacklight.yml. Give it with -u.", ""]
        self.indexer_class = full_name(node)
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
            self.page.write(convert(draft, call), call.node, is_rule=True)
        elif call.name in ("settings", "configure"):
            if block and (block.type == "block_argument" or parameters(block)):
                raise unknown(call.node)
            for given in call.arguments:
                for pair in parts(given) if given.type == "hash" else [given]:
                    self._setting(pair, "store", parts(pair))
            self._is_in_settings = call.name == "settings"
            self._statements(body(block))
            self._is_in_settings = False
        elif call.name in ("extend", "include"):
            self._mix_in(call)
        elif call.name == "load_config_file" and len(call.arguments) == 1:
            self.config(draft.site.named_config(call.arguments[0]))
        else:
            self._own_method(call)

    def _setting(self, node: Node, verb: str, given: list[Node]) -> None:
        if len(given) != 2:
            raise unknown(node)
        key = self._draft.fixed(self._draft.top().value(given[0]))
        self.page.write(setting(self._draft, node, verb, str(key), given[1]), node)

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
            line = stub_call(draft, call, found, "it declares rules", draft.top())
            self.page.write([line], call.node)
            return
        with draft.converting(found[0]):
            kept, draft.variables = draft.variables, {}
            draft.used.add(found[0])
            self._statements([*comments_above(found[0]), *body(found[0])])
            draft.variables = kept

    def _assignment(self, node: Node) -> None:
        target, owner = as_call(child(node, "left")), "self" if self._is_in_settings else "settings"
        if target and target.name == "[]" and target.owner == owner:
            self._setting(node, "store", [*target.arguments, child(node, "right")])
        elif self.page.is_under_condition:
            raise unknown(node)
        else:
            variables.assign(self._draft, self.page, node)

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


def _holds_indexer(node: Node) -> bool:
    if node.type == "module":
        return any(map(_holds_indexer, body(node)))
    return text(node.child_by_field_name("superclass")).lstrip("< :") in _INDEXERS


def _is_definition(node: Node) -> bool:
    is_lambda = node.type == "assignment" and as_lambda(child(node, "right"))
    return node.type == "method" or bool(is_lambda)
