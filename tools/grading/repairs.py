"""Mend the slips that keep a right answer from running. Nothing here changes what it computes."""

import ast
import re
import textwrap
import threading
import warnings

from IPython.core.inputtransformer2 import TransformerManager

MAX_CODE = 100_000  # characters of a cell beyond which it is run as it stands
MAX_SLIPS = 30
# Python 3.11 may raise SystemError if two threads build syntax trees at once.
PARSING = threading.Lock()

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)
_INSTALL = re.compile(r"^\s*(?:[%!].*?\b|)(?:pip3?|conda|mamba|uv) +(?:un)?install\b.*", re.M)
_FLAGS = ast.PyCF_ONLY_AST | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT

# Parsing a student's code warns of its odd escapes. A filter is safe among threads; a block is not.
warnings.filterwarnings("ignore", module="<student>")


def functions(code: str) -> set[str]:
    """The names that the code defines as functions."""
    found = re.findall(r"^(?:def +(\w+)|(\w+) *= *lambda\b)", code, re.M)
    return {name or other for name, other in found}


def from_markdown(text: str) -> str:
    """The code in a text cell: less its fences, or the '#' that a heading's shortcut put first."""
    fenced = re.findall(r"^```.*\n((?:.*\n)*?)```", text, re.M)
    code = "\n".join(fenced) if functions("\n".join(fenced)) else text
    return textwrap.dedent(re.sub(r"\A#+ (?=def |import |from \S+ import )", "", code))


def runnable(code: str) -> tuple[str, list[str]]:
    """The cell, less whatever would stop all of it from running, and what was done to it."""
    if len(code) > MAX_CODE:
        return code, []
    done = []
    if any("fftlib" not in line for line in _INSTALL.findall(code)):
        done.append("no package was installed")
    magic = re.match(r"\s*%%(\w+).*\n", code)
    if magic and functions(body := code[magic.end() :]):
        code = body  # %%timeit and %%writefile define nothing, and %%time stops at an error
        done += [f"%%{magic[1]} was left out"] * (magic[1] not in ("time", "capture"))
    tree, dropped = _parse(code)
    if dropped and any(isinstance(node, (*_DEFINITIONS, ast.Assign)) for node in tree.body):
        return ast.unparse(tree), [*done, f"{dropped[0][:60]!r} is not Python, and was left out"]
    return code, done


def definitions(code: str) -> str:
    """The functions, imports and constants of a cell without the rest, if it has a function."""
    if len(code) > MAX_CODE or not functions(code):
        return ""

    def is_harmless(node: ast.stmt) -> bool:
        if isinstance(node, ast.Assign) and not isinstance(node.value, ast.Lambda):
            slow = (ast.Call, ast.comprehension)
            return not any(isinstance(part, slow) for part in ast.walk(node))
        return isinstance(node, (*_DEFINITIONS, ast.Assign))

    return "\n".join(ast.unparse(node) for node in _parse(code)[0].body if is_harmless(node))


def is_only_definitions(code: str) -> bool:
    """Whether `definitions` would leave nothing out."""
    return len(_parse(code)[0].body) == len(_parse(definitions(code))[0].body)


def _parse(code: str) -> tuple[ast.Module, list[str]]:
    """The cell's statements, and the first lines of the blocks that had to be dropped."""
    dropped: list[str] = []
    lines = code.split("\n")
    for _ in range(MAX_SLIPS):
        try:
            lines = TransformerManager().transform_cell("\n".join(lines)).split("\n")
            with PARSING:
                return compile("\n".join(lines), "<student>", "exec", _FLAGS), dropped
        except SyntaxError as error:
            start = end = min(max(error.lineno or 1, 1), len(lines)) - 1
            if error.msg.startswith("expected an indented block"):  # the fault is in the line above
                start = end = max(start - 1, 0)
            while start > 0 and not _starts_block(lines[start]):
                start -= 1
            while end + 1 < len(lines) and not _starts_block(lines[end + 1]):
                end += 1
            dropped.append(lines[start].strip())
            del lines[start : end + 1]
            lines = lines or [""]
        except (ValueError, RecursionError, MemoryError, RuntimeError):
            break
    return ast.Module([], []), dropped


def _starts_block(line: str) -> bool:
    return bool(re.match(r"[^\s#)\]}]", line))
