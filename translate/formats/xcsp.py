"""XCSP 2.1 with constraints in extension: CSP, weighted CSP, and CSP read as Max-CSP."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain
from typing import Final, NoReturn
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from gmfolio.translate import _read
from gmfolio.translate.errors import InputError
from gmfolio.translate.formats import ReadOptions
from gmfolio.translate.functions import FORBIDDEN, LARGEST_DOMAIN
from gmfolio.translate.network import Network
from gmfolio.translate.objective import ObjectiveMap
from gmfolio.translate.source import Source
from gmfolio.translate.variables import VariableMap

_RANGE: Final = re.compile(r"([-+]?\d{1,18})(?:\.\.([-+]?\d{1,18}))?")
# A range is a few bytes however many values it has.
_MOST_VALUES: Final = 4 * LARGEST_DOMAIN


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    children: list[_Element] = field(default_factory=list)

    def fail(self, cause: str) -> NoReturn:
        name = f" {self.attributes['name']!r}" if "name" in self.attributes else ""
        raise InputError(f"<{self.tag}>{name} {cause}", line=self.line)

    def __getitem__(self, attribute: str) -> str:
        if attribute not in self.attributes:
            self.fail(f"lacks the attribute {attribute}")
        return self.attributes[attribute].strip()

    def count(self, attribute: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", text := self[attribute]):
            self.fail(f"has {attribute}={text[:40]!r}, which is not a whole number from 0 up")
        return int(text)

    def cost(self, attribute: str) -> int | None:
        """None is infinity."""
        return None if self[attribute] == "infinity" else self.count(attribute)

    def check_count(self, attribute: str, found: int) -> None:
        if attribute in self.attributes and self.count(attribute) != found:
            self.fail(f"has {attribute}={self[attribute]} but lists {found}")

    def child(self, tag: str) -> _Element:
        """The one child with this tag, or an empty one."""
        found = [child for child in self.children if child.tag == tag]
        if len(found) > 1:
            found[1].fail("occurs twice")
        return found[0] if found else _Element(tag, {}, self.line)

    def items(self, tag: str) -> list[_Element]:
        """The elements in the list of their kind, such as each <domain> in <domains>."""
        holder = self.child(f"{tag}s")
        for child in holder.children:
            if child.tag != tag:
                child.fail(f"does not belong in <{holder.tag}>")
        holder.check_count(f"nb{tag.title()}s", len(holder.children))
        return holder.children

    def named(self, tag: str) -> dict[str, _Element]:
        found: dict[str, _Element] = {}
        for item in self.items(tag):
            if found.setdefault(item["name"], item) is not item:
                item.fail("is declared twice")
        return found


def read_xcsp(source: Source, options: ReadOptions) -> Network:
    instance = _parse(source.text())
    weighted = _is_weighted(instance)
    if weighted and options.max_csp:
        instance.child("presentation").fail("says WCSP; only a CSP can be read as Max-CSP")
    domains = _domains(instance)
    variables = instance.named("variable")
    numbers = {name: x for x, name in enumerate(variables)}
    for variable in variables.values():
        if variable["domain"] not in domains:
            variable.fail(f"has the undeclared domain {variable['domain']!r}")
    domain_names = [variable["domain"] for variable in variables.values()]

    holder = instance.child("constraints")
    offset = holder.count("initialCost") if "initialCost" in holder.attributes else 0
    bound = holder.cost("maximalCost") if weighted or "maximalCost" in holder.attributes else None
    bound = None if bound is None else max(bound - offset, 0)
    broken = 1 if options.max_csp else FORBIDDEN

    relations, constraints = instance.named("relation"), instance.items("constraint")
    scopes = [_scope(constraint, numbers) for constraint in constraints]
    uses = []
    keys: dict[tuple[str, ...], int] = {}
    tables: list[_read.Relation] = []
    for constraint, scope in zip(constraints, scopes, strict=True):
        key = (constraint["reference"], *(domain_names[x] for x in scope))
        if key not in keys:
            keys[key] = len(tables)
            relation = _relation(constraint, relations, len(scope))
            tables.append((*_table(relation, bound, broken), [domains[name] for name in key[1:]]))
        uses.append(keys[key])
    functions = replace(
        _read.relations(tables, bound),
        scope_starts=np.fromiter(accumulate(map(len, scopes), initial=0), np.int64),
        scopes=np.fromiter(chain.from_iterable(scopes), np.int32),
        tables=np.array(uses, np.int32),
    )
    labels = {name: values.tolist() for name, values in domains.items()}
    return Network(
        np.array([len(domains[name]) for name in domain_names], np.int32),
        functions,
        bound,
        ObjectiveMap(offset=offset),
        VariableMap(list(variables), [labels[name] for name in domain_names]),
        instance.child("presentation").attributes.get("name", "").strip("?"),
        [item.attributes.get("name", str(f)) for f, item in enumerate(constraints)],
    )


def _parse(text: str) -> _Element:
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    path = [_Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(_Element(tag, attributes, skipped + parser.CurrentLineNumber))
        path[-2].children.append(path[-1])

    def refuse_entity(*_: object) -> None:
        raise InputError("XML entities are not supported", line=skipped + parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].text.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"the XML is malformed: {expat.ErrorString(error.code)}"
        raise InputError(cause, line=skipped + error.lineno) from None
    return path[0].children[0]


def _is_weighted(instance: _Element) -> bool:
    if instance.attributes.get("format") == "XCSP3":
        instance.fail("is in XCSP3, another language than XCSP 2.1, and is not supported")
    if instance.tag != "instance" or not instance.items("variable"):
        instance.fail("is not an XCSP 2.1 <instance> with <variables>")
    presentation = instance.child("presentation")
    kind = presentation.attributes.get("type", "CSP")
    if kind not in ("CSP", "WCSP"):
        presentation.fail(f"has the type {kind!r}; only CSP and WCSP are supported")
    return kind == "WCSP"


def _domains(instance: _Element) -> dict[str, NDArray[np.int64]]:
    domains, room = {}, _MOST_VALUES
    for name, domain in instance.named("domain").items():
        ranges = []
        for word in "".join(domain.text).split():
            if not (match := _RANGE.fullmatch(word)) or int(match[2] or match[1]) < int(match[1]):
                domain.fail(f"holds {word[:40]!r}, which is neither an integer nor a range")
            ranges.append((int(match[1]), int(match[2] or match[1]) + 1))
        size = sum(stop - start for start, stop in ranges)
        if not 0 < size <= min(room, LARGEST_DOMAIN):
            domain.fail(f"has {size} values, which is too {'many' if size else 'few'}")
        room -= size
        values = np.sort(np.concatenate([np.arange(*ends, dtype=np.int64) for ends in ranges]))
        domains[name] = values[np.diff(values, prepend=values[0] - 1) > 0]
        domain.check_count("nbValues", len(domains[name]))
    return domains


def _scope(constraint: _Element, numbers: dict[str, int]) -> list[int]:
    names = constraint["scope"].split()
    if unknown := [name for name in names if name not in numbers]:
        constraint.fail(f"names the undeclared variable {unknown[0]!r}")
    if not names or len(set(names)) < len(names):
        constraint.fail("needs a scope of distinct variables")
    constraint.check_count("arity", len(names))
    return [numbers[name] for name in names]


def _relation(constraint: _Element, relations: dict[str, _Element], arity: int) -> _Element:
    name = constraint["reference"]
    if name not in relations:
        constraint.fail(f"refers to {name!r}, which is no relation; only extension is supported")
    if relations[name].count("arity") != arity:
        constraint.fail(f"has {arity} variables, but the arity of {name!r} is another")
    return relations[name]


def _table(
    relation: _Element, bound: int | None, broken: int
) -> tuple[bytes, int, int, int, int | None]:
    """The fields of a Relation in cpp/read/xcsp.hpp, up to its domains."""
    text = "".join(relation.text).encode().replace(b"|", b" | ").replace(b":", b" : ")
    start = text, relation.line, min(relation.count("nbTuples"), FORBIDDEN)
    match relation["semantics"]:
        case "supports":
            return *start, broken, 0
        case "conflicts":
            return *start, 0, broken
        case "soft":
            default = relation.cost("defaultCost")
            if default is None or (bound is not None and default >= bound):
                return *start, FORBIDDEN, None
            if default >= FORBIDDEN:
                relation.fail("has a default cost of 2^63 - 1 or more")
            return *start, default, None
    relation.fail(f"has the unknown semantics {relation['semantics']!r}")
