"""A user's own algorithm: its source is read without being run, and travels with each run."""

import ast
import importlib
import inspect
import linecache
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.experiments.spec.design import digest
from bfsp.inputs.formats.decoding import read_bytes
from bfsp.model.objectives import OBJECTIVES

GIVEN_ARGUMENTS = ("seed", "time_limit", "iterations")
# The file may be called anything, such as my-search.py or random.py.
_MODULE = "bfsp_user_algorithm"


@dataclass(frozen=True)
class Function:
    name: str
    file: str
    sources: dict[str, str]
    """The file, and the modules and packages beside it that it imports, by relative path."""
    code: str
    """A digest of the sources."""
    folder: Path


def read_function(
    reference: str, folder: Path, parameters: Iterable[str], objective: str
) -> Function:
    if objective != "makespan" and "objective" in parameters:
        raise InputError("its parameter 'objective' is set by the spec's objective; rename it")
    file, _, name = reference.strip().rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise InputError(f"must be FILE.py:FUNCTION, such as search.py:solve, not {reference!r}")
    path = folder / file
    sources: dict[str, str] = {}
    pending = [path]
    while pending:
        source = pending.pop()
        relative = source.relative_to(path.parent).as_posix()
        if relative not in sources:
            sources[relative], tree = _parsed(source)
            if source == path:
                _check_definition(tree, name, set(parameters), file, objective)
            pending += _imported_files(tree, path.parent)
    return Function(name, path.name, sources, digest(path.name, sources), path.parent.absolute())


def _parsed(path: Path) -> tuple[str, ast.Module]:
    """The text has \\n for every line end, so a checkout on Windows has the same digest."""
    content = read_bytes(path)
    try:
        text = decode_source(content)
        with warnings.catch_warnings(action="ignore"):
            return text, ast.parse(text)
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno or 1}: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path}: not valid Python: {error}") from None


def _imported_files(tree: ast.Module, folder: Path) -> Iterator[Path]:
    for node in ast.walk(tree):
        modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules = [node.module]
        for top in {module.partition(".")[0] for module in modules} - {"bfsp"}:
            if (folder / top / "__init__.py").is_file():
                yield from (folder / top).rglob("*.py")
            elif (folder / f"{top}.py").is_file():
                yield folder / f"{top}.py"


def _check_definition(
    tree: ast.Module, name: str, parameters: set[str], file: str, objective: str
) -> None:
    """Refuses what is sure to fail. What only running could tell is left to the runs."""
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if name not in defined:
        if not any(_may_bind(node, name) for node in ast.walk(tree)):
            raise InputError(f"{file} has no function '{name}'; {suggest(name, defined)}")
        return
    if defined[name].decorator_list:
        return
    signature = defined[name].args
    positional = [argument.arg for argument in (*signature.posonlyargs, *signature.args)]
    keywords = [*positional[1:], *(argument.arg for argument in signature.kwonlyargs)]
    takes_given = signature.kwarg or set(GIVEN_ARGUMENTS) <= set(keywords)
    if not (positional or signature.vararg) or not takes_given:
        raise InputError(f"{name} must take (instance, *, {', '.join(GIVEN_ARGUMENTS)})")
    if "objective" not in keywords:
        _refuse_unless_makespan(name, objective)
    own = [keyword for keyword in keywords if keyword not in GIVEN_ARGUMENTS]
    for key in sorted(parameters):
        if key in (*GIVEN_ARGUMENTS, *positional[:1]) or not (key in own or signature.kwarg):
            raise InputError(f"{name} has no parameter '{key}' to set; {suggest(key, own)}")
    required = positional[: len(positional) - len(signature.defaults)] + [
        argument.arg
        for argument, default in zip(signature.kwonlyargs, signature.kw_defaults, strict=True)
        if default is None
    ]
    for key in own:
        if key in required and key not in (*parameters, "objective"):
            raise InputError(f"{name} needs a value for its parameter '{key}'")


def _refuse_unless_makespan(name: str, objective: str) -> None:
    """Not even `**options` will do, as it would take the objective and might ignore it."""
    if objective != "makespan":
        raise InputError(
            f"{name} needs a parameter 'objective', to be told to minimise {objective}"
        )


def objective_argument(search: Callable[..., Any], name: str, objective: str) -> dict[str, str]:
    """A function from 0.1.0 has no such parameter, or one that means something else."""
    try:
        parameter = inspect.signature(search).parameters.get("objective")
    except ValueError:  # A compiled function may have no signature.
        parameter = None
    if parameter is None or parameter.kind == parameter.POSITIONAL_ONLY:
        _refuse_unless_makespan(name, objective)
        return {}
    is_own = parameter.default not in (parameter.empty, None, *OBJECTIVES)
    return {} if is_own and objective == "makespan" else {"objective": objective}


def _may_bind(node: ast.AST, name: str) -> bool:
    if isinstance(node, ast.alias):
        return (node.asname or node.name) in (name, "*")
    if isinstance(node, ast.Name):
        return node.id == name and isinstance(node.ctx, ast.Store)
    return isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name


def load_function(function: Function, scratch: Path) -> Callable[..., Any]:
    """Runs the user's code. A process takes one function's code in its life."""
    if str(scratch) not in sys.path:
        _write_modules(function, scratch)
        sys.path.insert(0, str(scratch))
    loaded: Callable[..., Any] = getattr(importlib.import_module(_MODULE), function.name)
    return loaded


def _write_modules(function: Function, scratch: Path) -> None:
    """Copies of the sources as they were read, which processes that the code spawns import too.

    Each goes by the path of its original, so that it finds the data files beside that.
    """
    originals = {file: file for file in function.sources} | {f"{_MODULE}.py": function.file}
    if function.file.removesuffix(".py") in {*sys.stdlib_module_names, *sys.modules}:
        del originals[function.file]
    for copy, file in originals.items():
        text, path = function.sources[file], str(function.folder / file)
        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
        (scratch / copy).parent.mkdir(parents=True, exist_ok=True)
        module = f"__file__ = {path!a}\nexec(compile({text!a}, __file__, 'exec'))\n"
        (scratch / copy).write_text(module, encoding="ascii")
