"""A line file as plain data, and back into its text with the comments and the layout kept."""

import io
import math
import re
from collections import Counter
from difflib import SequenceMatcher
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.emitter import RoundTripEmitter
from ruamel.yaml.error import YAMLError
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from bfsp.basics.errors import InputError
from bfsp.inputs.cells.values import WrittenFloat, WrittenInt
from bfsp.inputs.formats.strict_yaml import load_yaml
from bfsp.inputs.line_file import schema

Keys = dict[str, Any]

# Their entries are names, or mappings with a name.
_NAMED = ("machines", "parallel", "lines")
_ONE_LINE = 80


def keys_of(text: str, source: str = "the line file") -> Keys:
    """As JSON can hold them. Each machine and line is a mapping, even if only its name is given."""
    given = load_yaml(text, source=source, as_written=True)
    if not isinstance(given, dict | None):
        raise InputError(f"{source}: this is no line file, which is YAML with a list of 'machines'")
    return dict(_plain(given or {}))


def _plain(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {str(name): _plain(own, str(name)) for name, own in value.items()}
    if isinstance(value, list):
        items = list(map(_plain, value))
        return (
            [n if isinstance(n, dict) else {"name": n} for n in items] if key in _NAMED else items
        )
    # A code such as 007 must keep its spelling, and JSON has no infinity.
    is_spelt = isinstance(value, WrittenInt | WrittenFloat)
    return str(value) if is_spelt or (type(value) is float and not math.isfinite(value)) else value


def rewritten(text: str, keys: Keys) -> str:
    """The text with these keys. What has not changed stays as it was written."""
    old, new = keys_of(text), _plain(keys)
    if _is_same(old, new):
        return text
    yaml, stream = _yaml_like(text), io.StringIO()
    try:
        yaml.dump(_merged(yaml.load(text), old, new), stream)
    except YAMLError as error:
        raise InputError(f"the line file can only be changed by hand: {error}") from None
    written = _with_lost_comments(text, stream.getvalue())
    if not _is_same(keys_of(written), new):
        raise InputError("the line file can only be changed by hand: it would not read back right")
    return written


def _is_same(one: Any, other: Any) -> bool:
    """To Python, true is 1."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_is_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_is_same, one, other))
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


class _DatesAsText(VersionedResolver):
    def add_version_implicit_resolver(self, version: Any, tag: Any, *rule: Any) -> None:
        if not str(tag).endswith((":timestamp", ":value")):
            super().add_version_implicit_resolver(version, tag, *rule)


class _AlwaysBraces(RoundTripEmitter):
    """In a list, the library would write {name: A} as name: A."""

    def expect_flow_mapping(self, single: bool | None = False, *more: Any, **others: Any) -> None:
        super().expect_flow_mapping(False, *more, **others)


def _yaml_like(text: str) -> YAML:
    yaml = YAML()
    yaml.Resolver, yaml.preserve_quotes, yaml.width = _DatesAsText, True, 10**6
    yaml.Emitter = _AlwaysBraces
    yaml.explicit_start = bool(re.search(r"(?m)^---", text))
    dash, key = re.search(r"(?m)^( *)- ", text), re.search(r"(?m)^\w+:.*\n( +)\w", text)
    offset = len(dash[1]) if dash else 2
    yaml.indent(mapping=len(key[1]) if key else 2, sequence=offset + 2, offset=offset)
    return yaml


def _merged(node: Any, old: Any, new: Any, key: str = "") -> Any:
    """`node` is how `old` was written."""
    if _is_same(old, new):
        return node
    # What an alias repeats elsewhere must not change there too.
    is_shared = getattr(getattr(node, "anchor", None), "value", None)
    if isinstance(node, CommentedMap) and isinstance(new, dict) and not is_shared:
        return _merged_mapping(node, old, new) or _fresh(new, key)
    if isinstance(node, CommentedSeq) and isinstance(new, list) and new and not is_shared:
        return _merged_list(node, old, new, key)
    return _fresh(new, key)


def _merged_mapping(node: CommentedMap, old: Keys, new: Keys) -> CommentedMap | None:
    """None if it can't be changed in place."""
    if node.merge:
        spelt = {name: name for name in node}
        own = {name for name, _ in node.non_merged_items()}
        if spelt.keys() != old.keys() or not own >= old.keys() - new.keys():
            return None
    else:
        spelt = dict(zip(old, node, strict=True))
    for name in old.keys() - new.keys():
        del node[spelt[name]]
    for name, value in new.items():
        if name not in old:
            place = 0 if name == "format_version" else len(node)
            node.insert(place, _fresh(name), _fresh(value, name))
        elif not _is_same(old[name], value):
            is_inherited = bool(node.merge) and name not in own
            written = None if is_inherited else node[spelt[name]]
            node[spelt[name]] = _merged(written, old[name], value, name)
    return node


def _merged_list(node: CommentedSeq, old: list[Any], new: list[Any], key: str) -> CommentedSeq:
    """An entry takes its comment along when it moves."""

    def mark(item: Any) -> Any:
        return item.get("name") if isinstance(item, dict) else item

    free, sources = dict(enumerate(map(mark, old))), {}
    for at, item in enumerate(new):
        if (source := next((k for k in free if free[k] == mark(item)), None)) is not None:
            sources[at] = source
            del free[source]
    sources |= {at: at for at in range(len(new)) if at not in sources and at in free}
    items, comments = list(node), dict(node.ca.items)
    node.clear()
    node.ca.items.clear()
    for at, item in enumerate(new):
        source = sources.get(at)
        own = _fresh(item) if source is None else _merged(items[source], old[source], item)
        node.append(own if source is not None and own is items[source] else _short(own, key))
        if source in comments:
            node.ca.items[at] = comments[source]
    return node


def _short(item: Any, key: str) -> Any:
    return item["name"] if key in _NAMED and [*item] == ["name"] else item


def _fresh(value: Any, key: str = "") -> Any:
    node: CommentedMap | CommentedSeq
    if isinstance(value, dict):
        node = CommentedMap((_fresh(name), _fresh(own, name)) for name, own in value.items())
    elif isinstance(value, list):
        node = CommentedSeq(_short(_fresh(item), key) for item in value)
    elif isinstance(value, str) and not re.fullmatch(r"[^\W_][\w ()./-]*(?<! )", value):
        return DoubleQuotedScalarString(value)
    else:
        return value
    if len(str(value)) <= _ONE_LINE and key not in schema.FileKeys.model_fields:
        node.fa.set_flow_style()
    return node


def _with_lost_comments(old: str, new: str) -> str:
    """The library ties a line of comment to the entry above it, and drops it with that entry."""
    before, after = old.splitlines(), new.splitlines()
    lost = Counter(map(str.strip, before))
    for line in after:
        lost[line[line.find("#") :].strip()] -= 1
    lines = []
    for _, first, last, begin, end in SequenceMatcher(None, before, after).get_opcodes():
        lines += after[begin:end]
        for line in before[first:last]:
            comment = line.strip()
            if comment.startswith("#") and lost[comment] > 0 and line not in after[begin:end]:
                lost[comment] -= 1
                lines.append(line)
    return "\n".join(lines) + "\n"
