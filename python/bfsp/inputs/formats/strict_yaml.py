"""YAML without its traps, and within limits.

Plain values follow YAML 1.2: `1e-3` is a float, `010` is ten, and `no`, `1:30` and dates are text.
"""

import math
import re
from collections.abc import Iterable
from typing import Any, ClassVar

import yaml
from yaml.composer import Composer
from yaml.constructor import SafeConstructor
from yaml.resolver import BaseResolver

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.inputs.cells.values import WrittenFloat, WrittenInt
from bfsp.model.limits import MAX_ALIASED_VALUES, MAX_NESTING, MAX_YAML_VALUES

_TAG = "tag:yaml.org,2002:"
_PLAIN_VALUES = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]{1,100}(?:_[0-9]{3}){0,30}",
    "float": r"[-+]?(?:(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?|\.(?:inf|Inf|INF))"
    r"|\.(?:nan|NaN|NAN)",
    "merge": r"<<",
}
_KNOWN_TAGS = {_TAG + kind for kind in (*_PLAIN_VALUES, "str", "seq", "map")}


def _refusal(problem: str, mark: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)


class _Loader(Composer, SafeConstructor, BaseResolver):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        None: [(_TAG + kind, re.compile(f"(?:{form})\\Z")) for kind, form in _PLAIN_VALUES.items()]
    }

    def __init__(self, text: str) -> None:
        Composer.__init__(self)
        SafeConstructor.__init__(self)
        BaseResolver.__init__(self)
        # libyaml parses much faster, but its own composer can't be limited.
        parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
        self.check_event, self.get_event = parser.check_event, parser.get_event
        self.peek_event = parser.peek_event
        self._depth = self._deepest = self._values = self._aliased = 0
        self._anchored: dict[str, tuple[int, int]] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        if isinstance(event, yaml.AliasEvent):
            node = super().compose_node(parent, index)
            self._count_alias(event)
            return node
        self._values += 1
        if self._values > MAX_YAML_VALUES:
            raise _refusal(f"more than {MAX_YAML_VALUES:,} values, the limit", event.start_mark)
        before, deepest = self._values + self._aliased, self._deepest
        self._depth = self._deepest = self._depth + 1
        self._check_depth(event)
        node = super().compose_node(parent, index)
        self._depth -= 1
        if event.anchor is not None:
            size = self._values + self._aliased - before + 1
            self._anchored[event.anchor] = (size, self._deepest - self._depth)
        self._deepest = max(deepest, self._deepest)
        _check_node(node)
        return node

    def _count_alias(self, event: Any) -> None:
        if event.anchor not in self._anchored:
            raise _refusal(f"the alias *{event.anchor} is inside itself", event.start_mark)
        size, height = self._anchored[event.anchor]
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            problem = f"aliases stand for more than {MAX_ALIASED_VALUES:,} values, the limit"
            raise _refusal(problem, event.start_mark)
        self._deepest = max(self._deepest, self._depth + height)
        self._check_depth(event)

    def _check_depth(self, event: Any) -> None:
        if self._deepest > MAX_NESTING:
            raise _refusal(f"nested more than {MAX_NESTING} deep, the limit", event.start_mark)

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        try:
            if node.tag == _TAG + "int":
                return int(node.value)
            if node.tag == _TAG + "merge":
                return "<<"
            return super().construct_object(node, deep)
        except (ValueError, LookupError, TypeError):
            kind = node.tag.removeprefix(_TAG)
            raise _refusal(f"the value is not a valid {kind}", node.start_mark) from None

    def check_keys(self, root: Any) -> None:
        """Runs before `<<` is applied, since a key may override a merged one."""
        pending = [root]
        while pending:
            node = pending.pop()
            if isinstance(node, yaml.SequenceNode):
                pending.extend(node.value)
            elif isinstance(node, yaml.MappingNode):
                lines: dict[Any, int] = {}
                for key, value in node.value:
                    name = self.construct_object(key)
                    if name in lines:
                        problem = f"the key '{key.value}' is repeated (first on line {lines[name]})"
                        raise _refusal(problem, key.start_mark)
                    lines[name] = key.start_mark.line + 1
                    pending.append(value)


class _LoaderAsWritten(_Loader):
    """For files that name jobs and families, whose codes may look like numbers."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._lines = text.split("\n")

    def compose_mapping_node(self, anchor: Any) -> Any:
        node = super().compose_mapping_node(anchor)
        for key, _ in node.value:
            if key.tag.removeprefix(_TAG) in ("null", "bool", "int", "float"):
                key.tag = _TAG + "str"
        if node.flow_style:
            self._check_colons(node.value)
        return node

    def _check_colons(self, pairs: list[tuple[Any, Any]]) -> None:
        """Between braces, a stray comma or a missing space makes a key with no value."""
        for index, (key, value) in enumerate(pairs):
            if value.value != "" or not isinstance(key, yaml.ScalarNode) or self._has_colon(key):
                continue
            name, before = key.value, pairs[index - 1][1]
            if index and name.isdecimal() and before.tag == _TAG + "int":
                problem = (
                    f"{before.value},{name} has a decimal comma, which YAML takes for the end of "
                    f"the value: write {before.value}.{name}"
                )
            elif ":" in name and not key.style:
                problem = f"{quoted(name)} needs a space after its colon"
            elif any(later.value for _, later in pairs[index + 1 : index + 8]):
                problem = (
                    f"{quoted(name)} has no value. If its comma is part of a key or of a value, "
                    'put that in quotes, as in "Mon, Wed"'
                )
            else:
                continue
            raise _refusal(problem, key.start_mark)

    def _has_colon(self, key: Any) -> bool:
        line = "".join(self._lines[key.end_mark.line : key.end_mark.line + 1])
        return line[key.end_mark.column : key.end_mark.column + 80].lstrip().startswith(":")

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        value = super().construct_object(node, deep)
        is_number = type(value) is int or (type(value) is float and math.isfinite(value))
        if not is_number or str(value) == node.value:
            return value
        written = WrittenInt(value) if type(value) is int else WrittenFloat(value)
        written.text = node.value
        return written


def _check_node(node: Any) -> None:
    if node.tag not in _KNOWN_TAGS:
        raise _refusal(f"the tag {node.tag.replace(_TAG, '!!')} is not supported", node.start_mark)
    if isinstance(node, yaml.MappingNode):
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.tag in (_TAG + "seq", _TAG + "map"):
                raise _refusal("a key must be a name or a number", key.start_mark)


def load_yaml(text: str, *, source: str, as_written: bool = False) -> Any:
    """The one document in `text`, or None if it is empty. `source` names the file in errors.

    With `as_written`, every key is text, and `str` of a number gives its spelling.
    """
    try:
        loader = _LoaderAsWritten(text) if as_written else _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return None
        loader.check_keys(root)
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = f", line {mark.line + 1}" if mark else ""
        cause = ", ".join(filter(None, (error.context, error.problem)))
        if type(error) is not yaml.MarkedYAMLError:
            cause = f"not valid YAML: {cause}"
            if mark and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1]):
                cause += " (YAML is indented with spaces, not tabs)"
        raise InputError(f"{source}{place}: {cause}") from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise InputError(f"{source}, line {line}: not valid YAML: a control character") from None


def line_of(text: str, key_path: Iterable[str | int]) -> int | None:
    """The line, from 1, of a path of keys and list indexes such as ("algorithms", 0, "pa").

    If the path leads nowhere, the line of as much of it as exists; None if none of it does.
    """
    try:
        node = _Loader(text).get_single_node()
    except (yaml.YAMLError, UnicodeError):
        return None
    line = None
    for step in key_path:
        children = {}
        if isinstance(node, yaml.MappingNode):
            children = {key.value: (key, value) for key, value in node.value}
        elif isinstance(node, yaml.SequenceNode):
            children = {str(index): (item, item) for index, item in enumerate(node.value)}
        if str(step) not in children:
            break
        marked, node = children[str(step)]
        line = marked.start_mark.line + 1
    return line
