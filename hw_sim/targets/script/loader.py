"""Import a script's modules apart from Python's own, with the board's modules standing in."""

import __future__

import ast
import builtins
import importlib
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from . import standins
from .runtime import Runtime

_TICK = "_dicrotic_tick"
_LARGEST_SOURCE_BYTES = 2**21
# MicroPython has these too, and CPython's serve.
_SHARED = (
    *("__future__", "array", "binascii", "builtins", "cmath", "errno", "hashlib", "heapq", "io"),
    *("json", "math", "os", "platform", "random", "re", "socket", "ssl", "struct", "typing"),
)
_MICROPYTHON_ONLY = ("_thread", "bluetooth", "esp", "esp32", "espnow", "network", "rp2", "uctypes")


class MissingModuleError(ImportError):
    """Neither the script's folders nor the stand-ins have a module."""


class _Ticking(ast.NodeTransformer):
    """Makes each pass of a loop and each call of a function cost simulated time."""

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node, ast.comprehension):
            node.ifs.insert(0, ast.Call(ast.Name(_TICK, ast.Load()), [], []))
        elif isinstance(node, ast.While | ast.For | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body.insert(0, ast.Expr(ast.Call(ast.Name(_TICK, ast.Load()), [], [])))
        return node


class Loader:
    """One boot's modules."""

    def __init__(self, runtime: Runtime, folders: Sequence[Path]) -> None:
        self._files: set[str] = set()
        self._path = [str(folder) for folder in folders]
        self._root = folders[0]
        self._modules: dict[str, Any] = {}
        self._standins = standins.modules(runtime, self._path, self._modules, self.traceback)
        self._builtins = vars(builtins) | standins.builtins(runtime)
        self._builtins |= {"__import__": self._import, _TICK: runtime.tick}

    def run_main(self, script: Path) -> None:
        self._execute("__main__", script)

    def traceback(self, error: BaseException) -> str:
        """Write an exception as MicroPython does."""
        places = [
            f'  File "{file}", line {line}, in {name}' for file, line, name in self._at(error)
        ]
        return "\n".join(["Traceback (most recent call last):", *places, _named(error), ""])

    def explain(self, error: BaseException) -> str:
        """Say in a sentence what went wrong, and where."""
        if isinstance(error, SyntaxError):
            return f"{error.filename}, line {error.lineno or 1}: {error.msg}; correct it."
        places = self._at(error)
        where = f"{places[-1][0]}, line {places[-1][1]}" if places else "The script"
        if isinstance(error, MissingModuleError):
            return f"{where}: {error}"
        return f"{where} raised {_named(error)}"

    def _at(self, error: BaseException) -> list[tuple[str, int, str]]:
        frames = traceback.walk_tb(error.__traceback__)
        places = [(frame.f_code.co_filename, line, frame.f_code.co_name) for frame, line in frames]
        return [place for place in places if place[0] in self._files][-20:]

    def _import(
        self,
        name: str,
        scope: dict | None = None,
        _locals: object = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        if level:
            package = (scope or {}).get("__package__", "").rsplit(".", level - 1)[0]
            name = f"{package}.{name}".strip(".")
        module = self._module(name)
        if not fromlist:
            return self._module(name.partition(".")[0])
        for member in fromlist:
            if member != "*" and not hasattr(module, member) and hasattr(module, "__path__"):
                self._module(f"{name}.{member}")
        return module

    def _module(self, name: str) -> Any:
        if name not in self._modules:
            self._modules[name] = self._find(name)
        return self._modules[name]

    def _find(self, name: str) -> Any:
        parent_name, _, last = name.rpartition(".")
        parent = self._module(parent_name) if parent_name else None
        known = next((each for each in (name, name[1:] * (name[:1] == "u")) if self._has(each)), "")
        if known in self._standins:
            return self._modules.get(known) or self._modules.setdefault(
                known, self._standins[known]()
            )
        folders = getattr(parent, "__path__", ()) if parent else self._path
        for folder in map(Path, folders):
            place = folder / last
            for file in (place / "__init__.py", folder / f"{last}.py"):
                if file.is_file():
                    return self._attached(parent, last, self._execute(name, file))
            if place.is_dir() and not known:
                package = ModuleType(name)
                package.__path__ = [str(place)]
                return self._attached(parent, last, package)
            if (folder / f"{last}.mpy").is_file():
                raise MissingModuleError(f"{last}.mpy is compiled; put {last}.py beside it.")
        if known:
            return importlib.import_module(known)
        if name.removeprefix("u") in _MICROPYTHON_ONLY or name in _MICROPYTHON_ONLY:
            raise MissingModuleError(
                f"the module {name} is not simulated; import it inside try and except "
                "ImportError, or give a stand-in's folder with --libraries."
            )
        raise MissingModuleError(
            f"no module named {name!r}; put it beside the script or in lib/, or give its folder "
            "with --libraries."
        )

    def _has(self, name: str) -> bool:
        return name in self._standins or name in _SHARED

    def _attached(self, parent: Any, name: str, module: ModuleType) -> ModuleType:
        if parent:
            setattr(parent, name, module)
        return module

    def _execute(self, name: str, file: Path) -> ModuleType:
        shown = file.relative_to(self._root) if file.is_relative_to(self._root) else file
        self._files.add(str(shown))
        tree = _parse(file, str(shown))
        ast.fix_missing_locations(_Ticking().visit(tree))
        # MicroPython does not evaluate annotations either.
        code = compile(tree, str(shown), "exec", __future__.annotations.compiler_flag)
        module = self._modules[name] = ModuleType(name)
        vars(module).update(__builtins__=self._builtins, __file__=str(shown))
        module.__package__ = name.rpartition(".")[0]
        if file.name == "__init__.py":
            module.__path__, module.__package__ = [str(file.parent)], name
        try:
            exec(code, vars(module))
        except BaseException:
            del self._modules[name]
            raise
        return module


def _parse(file: Path, shown: str) -> ast.Module:
    with file.open("rb") as stream:
        source = stream.read(_LARGEST_SOURCE_BYTES + 1)
    wide = source.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = source.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if len(source) > _LARGEST_SOURCE_BYTES or "\0" in text:
        raise SyntaxError("this is not a text of at most 2 MB", (shown, 1, 1, ""))
    return ast.parse(text, shown)


def _named(error: BaseException) -> str:
    kind = "OSError" if isinstance(error, OSError) else type(error).__name__
    return f"{kind}: {error}"[:300].removesuffix(": ")
