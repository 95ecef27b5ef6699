"""Rewrites the parts of the docs that come from the code: the API, and the table of `auto`.

Each part lies between `<!-- generated: NAME -->` and `<!-- end -->` in its page.
"""

import ast
import inspect
import re
import textwrap
import typing
from pathlib import Path

import qsp_solve as qs
from qsp_solve.job.kinds.registry import KINDS
from qsp_solve.methods.registry import METHODS
from qsp_solve.synthesis import auto

DOCS = Path(__file__).resolve().parent
SECTION = re.compile(r"^(?:Args|Attributes):\n((?:    .*\n?)+)", re.M)
LINE_LENGTH = 100


def escaped(text):
    """Markdown would take the bars, angle brackets and stars of formulas for its own."""
    return re.sub(r"(`[^`]*`)|([|<*~])", lambda found: found[1] or f"\\{found[2]}", text)


def code(text):
    return f"`{text}`".replace("|", "\\|") if text else ""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def joined(*blocks):
    return "\n\n".join(filter(None, blocks))


def definition(thing):
    """From the source, since Python's versions print annotations in different ways."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def meanings(node):
    """What a docstring's Args or Attributes say of each name."""
    section = "".join(SECTION.findall(ast.get_docstring(node) or ""))
    entries = re.findall(r"^    (\w[\w, ]*): (.*(?:\n {8}.*)*)", section, re.M)
    return {name: one_line(text) for names, text in entries for name in names.split(", ")}


def one_line(text):
    return escaped(" ".join(text.split()))


def paragraphs(node):
    """The rest of a docstring: its prose, and its examples."""
    blocks = re.split(r"\n{2,}", SECTION.sub("", ast.get_docstring(node) or "").strip())
    examples = [f"```python\n{block}\n```" for block in blocks if block.startswith(">>>")]
    return [escaped(block) for block in blocks if not block.startswith(">>>")], examples


def parameters(node):
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    return re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args))


def function_text(function):
    node = definition(function)
    signature = f"{node.name}({parameters(node)}) -> {ast.unparse(node.returns)}"
    signature = textwrap.fill(signature, LINE_LENGTH, subsequent_indent="    ")
    rows = [[code(name), text] for name, text in meanings(node).items()]
    prose, examples = paragraphs(node)
    arguments = table(["Argument", "Meaning"], rows)
    return joined(
        f"### `{node.name}`", f"```python\n{signature}\n```", *prose, arguments, *examples
    )


def members(node):
    """The name, type and meaning of each field, property and method."""
    described, declared = meanings(node), set()
    for member in node.body:
        if isinstance(member, ast.AnnAssign):
            declared.add(name := member.target.id)
            yield name, ast.unparse(member.annotation), described.get(name, "")
    yield from ((name, "", text) for name, text in described.items() if name not in declared)
    for member in node.body:
        if isinstance(member, ast.FunctionDef):
            is_property = any("property" in ast.unparse(d) for d in member.decorator_list)
            name = member.name if is_property else f"{member.name}({parameters(member)})"
            returns = ast.unparse(member.returns).strip("'")
            yield name, returns, one_line(ast.get_docstring(member) or "")


def class_text(cls):
    node = definition(cls)
    bases = [
        base.__name__ for base in cls.__bases__ if base not in (object, tuple, typing.Protocol)
    ]
    rows = [[code(name), code(kind), text] for name, kind, text in members(node) if name[0] != "_"]
    prose, examples = paragraphs(node)
    return joined(
        f"### `{node.name}`",
        *prose,
        *(f"It is a subclass of `{base}`." for base in bases),
        table(["Member", "Type", "Meaning"], rows),
        *examples,
    )


def classes_in(annotation, found):
    """Add our classes that an annotation names, and those that their fields and items hold."""
    for inner in typing.get_args(annotation):
        classes_in(inner, found)
    is_ours = inspect.isclass(annotation) and annotation.__module__.startswith("qsp_solve.")
    if is_ours and annotation not in found:
        found.append(annotation)
        for name, field in inspect.get_annotations(annotation).items():
            if not name.startswith("_"):
                classes_in(field, found)
        if "__iter__" in vars(annotation):
            classes_in(inspect.signature(annotation.__iter__).return_annotation, found)


def api():
    names = sorted(qs.__all__, key=lambda name: (not name.startswith("prepare"), name))
    public = [getattr(qs, name) for name in names]
    functions, classes = list(filter(inspect.isfunction, public)), []
    for returned in (inspect.signature(function).return_annotation for function in functions):
        classes_in(returned, classes)
    classes += [cls for cls in public if inspect.isclass(cls) and cls not in classes]
    links = [f"[`{x.__name__}`](#{x.__name__.lower()})" for x in (*functions, *classes)]
    return joined(
        ",\n".join(links),
        "## Functions",
        *map(function_text, functions),
        "## Classes",
        *map(class_text, classes),
    )


def auto_table():
    plans = [
        [kind.name, *(", ".join(map(code, names.split())) for names in vars(plan).values())]
        for kind in KINDS
        for plan in [auto.PLANS[kind.type]]
    ]
    used = {name for plan in auto.PLANS.values() for name in " ".join(vars(plan).values()).split()}
    reaches = [
        [code(name), one_line(own.reach.__doc__), ", ".join(map(str, (own.price or {}).values()))]
        for name, own in METHODS.items()
        if name in used
    ]
    roles = [role.capitalize() for role in vars(auto.PLANS[KINDS[0].type])]
    return joined(table(["Kind", *roles], plans), table(["Method", "Reach", "Price"], reaches))


PARTS = {"reference/api.md": ("api", api), "explanations/methods.md": ("auto", auto_table)}


def fresh_text(page):
    """The page as it should be."""
    name, make = PARTS[page]
    opening = f"<!-- generated: {name} -->\n"
    before, rest = (DOCS / page).read_text(encoding="utf-8").split(opening)
    return f"{before}{opening}{make()}\n\n{rest[rest.index('<!-- end -->') :]}"


if __name__ == "__main__":
    for page in PARTS:
        (DOCS / page).write_text(fresh_text(page), encoding="utf-8", newline="\n")
