"""Components from outside the package: making them fast, and explaining why one won't compile."""

import linecache
import math
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from hostsim.errors import BadInput
from hostsim.kernels import maths
from hostsim.kernels.jit import kernel
from hostsim.registry import Function

_NAMES = "exp", "expm1", "log", "log1p"
_OURS = {
    id(getattr(module, name)): getattr(maths, name) for module in (math, np) for name in _NAMES
}


@cache
def vectorised(function: Function) -> Function:
    """A copy that can call the helpers in its file, and whose exp and log vectorise."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        value = names.get(name)
        if value is math or value is np:
            names[name] = _stand_in(value)
        elif id(value) in _OURS:
            names[name] = _OURS[id(value)]
        elif isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            names[name] = value if value is function else kernel(vectorised(value))
    return FunctionType(
        function.__code__, names, function.__name__, function.__defaults__, function.__closure__
    )


@cache
def _stand_in(module: ModuleType) -> ModuleType:
    stand_in = ModuleType(module.__name__)
    vars(stand_in).update(vars(module) | {name: getattr(maths, name) for name in _NAMES})
    return stand_in


def explained(error: Exception, functions: Iterable[Function]) -> BadInput:
    """numba's pages of nested errors, as the user's line and the innermost reason."""
    text, codes = re.sub(r"\x1b\[[\d;]*m", "", str(error)), [f.__code__ for f in functions]
    file, line = codes[0].co_filename, 0
    reason = text
    for found in re.finditer(r'File "([^"]+)", line (\d+)', text):
        own = [c.co_filename for c in codes if Path(c.co_filename).name == Path(found[1]).name]
        if own and not line:
            file, line, reason = own[0], int(found[2]), text[: found.start()]
    parts = re.split(r"Failed in \w+ mode pipeline \(step: [^\n]*\)\n", reason)
    said = [each.strip() for each in parts[-1].splitlines() if each.strip()] or [
        type(error).__name__
    ]
    cause = " ".join(said[:2]).replace(">>> ", "") if said[0].startswith("No impl") else said[0]
    if not line:  # then the fault is in what the function returns, or in its form
        line, cause = _def_line(codes[0]), f"{cause} Does every path return what its group needs"
    return BadInput(
        f"{file}, line {line}: numba can't compile `{linecache.getline(file, line).strip()}`: "
        f"{cause.rstrip('.')[:400]}. A component may use numbers, arithmetic, `if` and math."
    )


def _def_line(code: Any) -> int:
    """A function's first line is its decorator's."""
    lines = enumerate(linecache.getlines(code.co_filename), 1)
    starts = (
        n for n, text in lines if n >= code.co_firstlineno and text.lstrip().startswith("def ")
    )
    return next(starts, code.co_firstlineno)
