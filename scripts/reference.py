#!/usr/bin/env python3
"""Makes the reference from the source's own comments:  scripts/reference.py > docs/reference.md"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADERS = ROOT / "include" / "shiftless"
PYTHON = ["_one_call", "_plan", "_batch", "_files", "_particles", "torch", "ase"]
CPP = {
    "plans": ["plan", "distributed_plan", "direct_sum"],
    "batch": ["batch", "structure"],
    "cells, options and reports": ["cell", "options", "report"],
    "kernels": sorted(f"kernels/{path.stem}" for path in (HEADERS / "kernels").glob("*.hpp")),
}


def prose(text: str) -> str:
    return " ".join(text.split())


def item(declaration: str, comment: str) -> str:
    return f"- `{prose(declaration)}`" + (f"<br>{prose(comment)}" if comment.strip() else "")


def section(name: str, comment: str) -> str:
    return "\n".join(f"\n{prose(part)}" for part in [f"### {name}", *comment.split("\n\n")] if part)


def of_python_call(call: ast.FunctionDef, name: str, comment: str) -> str:
    for argument in ast.walk(call.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return item(f"{name}({re.sub('^self(, )?', '', ast.unparse(call.args))})", comment)


def of_python(module: str) -> Iterator[str]:
    def comment(node: ast.FunctionDef | ast.ClassDef) -> str:
        return (ast.get_docstring(node) or "").partition(">>>")[0].strip()

    prefix = "shiftless." if module.startswith("_") else f"shiftless.{module}."
    for node in ast.parse((ROOT / "python" / "shiftless" / f"{module}.py").read_text()).body:
        if not isinstance(node, (ast.FunctionDef, ast.ClassDef)) or node.name.startswith("_"):
            continue
        if any(ast.unparse(decorator) == "overload" for decorator in node.decorator_list):
            continue
        yield section(prefix + node.name, comment(node)) + "\n"
        if isinstance(node, ast.FunctionDef):
            yield of_python_call(node, node.name, "")
            continue
        for member in node.body:
            if isinstance(member, ast.AnnAssign):
                yield item(ast.unparse(member.target), "")
            elif isinstance(member, ast.FunctionDef) and member.name == "__init__":
                yield of_python_call(member, node.name, "")
            elif isinstance(member, ast.FunctionDef) and member.name[0] != "_" and comment(member):
                yield of_python_call(member, member.name, comment(member))


def members_of(body: str) -> Iterator[str]:
    """Of a type, as clang-format lays them out: each starts at an indent of two."""
    body = re.split(r"^ (?:private|protected):", body.rpartition(" public:")[2], flags=re.M)[0]
    pattern = r"^((?:  ///.*\n)*)(?:  template .*\n)?  (?![ }/])(.*(?:\n {7,}(?![ :]).*)*)"
    for comment, lines in re.findall(pattern, body, re.M):
        declaration = re.sub(r"\[\[nodiscard\]\] |detail::", "", lines)
        declaration = re.split(r"(?<!=) \{|;|,$", declaration)[0]
        if not re.match("KOKKOS_|using |static_assert|template ", declaration):
            yield item(declaration, comment.replace("///", ""))
    if calls := re.findall(r"using Base::(\w+);", body):
        yield "- As in `Plan`: " + ", ".join(f"`{call}`" for call in calls)


def of_cpp(header: str) -> Iterator[str]:
    text = (HEADERS / f"{header}.hpp").read_text()
    text = re.sub(r"namespace detail \{.*?\}  // namespace detail", "", text, flags=re.S)
    pattern = r"^((?:///[^\n]*\n)*)(?:template [^\n]*\n)?(?:enum )?(?:class|struct) (\w+)(.*?)^\};"
    for comment, name, body in re.findall(pattern, text, re.M | re.S):
        yield section(name, comment.replace("///", "")) + "\n"
        yield from members_of(body)


def of_c() -> Iterator[str]:
    text = (HEADERS / "shiftless.h").read_text()
    for comment, calls in re.findall(
        r"^(?:/\*((?:[^*]|\*(?!/))*)\*/\n)?((?:(?:shiftless_status|const char\*) [^;]*;\n)+)",
        text,
        re.M,
    ):
        first, *others = calls.replace("shiftless_status ", "").split(";")[:-1]
        yield item(first, re.sub(r"^ \*", "", comment, flags=re.M))
        yield from (item(call, "") for call in others)


def of_fortran() -> Iterator[str]:
    text = (ROOT / "src" / "bindings" / "shiftless.f90").read_text().replace("&\n", "")
    public = re.findall(r"\w+", " ".join(re.findall(r"(?:procedure|public) ::(.*)", text)))
    pattern = r"^((?:  !.*\n)*)  (?:\S+ )?function (\w+)(\(.*?\))"
    for comment, name, arguments in re.findall(pattern, text, re.M):
        if name in public:
            call = re.sub(r"^(\w+)\(self(, )?", r"plan%\1(", name + arguments)
            yield item(call, comment.replace("!", ""))


def page() -> Iterator[str]:
    yield "# Reference\n"
    yield "`scripts/reference.py` makes this page from the comments in the source.\n\n## Python"
    for module in PYTHON:
        yield from of_python(module)
    for title, headers in CPP.items():
        yield f"\n## C++ {title}"
        for header in headers:
            yield from of_cpp(header)
    yield "\n## C\n"
    opening = (HEADERS / "shiftless.h").read_text().partition("*/")[0].partition("\n")[2]
    yield prose(re.sub(r"^ \*", "", opening, flags=re.M)) + " Each call returns a status.\n"
    yield from of_c()
    yield "\n## Fortran\n\nEach function returns a status, as in C.\n"
    yield from of_fortran()


if __name__ == "__main__":
    print(re.sub(r"\n{3,}", "\n\n", "\n".join(page())))
