"""The Fortran reference, from the source's declarations and its `!>` comments.

Doxygen lists a generic name's private procedures module by module, and a caller needs them gathered under the name.
Nor can Breathe show what Doxygen reads: Sphinx has no Fortran domain, so it takes each declaration for C++.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Optional

PUBLIC = r"poisson3d_\w+"
PROCEDURE = re.compile(r"(?!end\b).*?\b(?:subroutine|function) (\w+)\((.*?)\)(?:.*\bresult\((\w+)\))?.*")
SECTIONS = ("Constants", "Types", "Procedures")


@dataclass
class Statement:
    """With its continuation lines. `code` is those joined, without comments."""
    lines: list[str]
    code: str
    comment: str


@dataclass
class Entry:
    section: str
    # Comments and declarations, in turn. Either may be empty.
    parts: list[tuple[str, str]] = field(default_factory=list)


def statements(text: str) -> Iterator[Statement]:
    lines: list[str] = []
    comment: list[str] = []
    for line in text.replace("@KIND@", "wp").replace("@SHAPE@", "..").splitlines():
        if line.lstrip().startswith("!>"):
            comment.append(line.lstrip()[2:].removeprefix(" "))
        elif line.strip() and not line.lstrip().startswith("!"):
            lines.append(line)
            if not line.partition("!")[0].rstrip().endswith("&"):
                code = " ".join(each.partition("!")[0].strip(" &") for each in lines)
                yield Statement(lines, code, "\n".join(comment))
                lines, comment = [], []


def source_of(shown: list[Statement]) -> str:
    """The first one's comment is left for the prose."""
    indent = len(shown[0].lines[0]) - len(shown[0].lines[0].lstrip())
    lines = []
    for statement in shown:
        lines += [f"  !> {line}" for line in statement.comment.splitlines() if statement is not shown[0]]
        lines += [line[indent:] for line in statement.lines]
    return "\n".join(lines).replace(", public ::", " ::").replace(", target ::", " ::")


def until(ending: str, following: list[Statement]) -> list[Statement]:
    return list(takewhile(lambda statement: not re.match(ending, statement.code), following))


def signature(following: list[Statement], name: str) -> tuple[str, str]:
    """A procedure's first line under its public `name`, with the declarations of its arguments and result."""
    head = PROCEDURE.fullmatch(following[0].code)
    assert head
    wanted = {*head[2].replace(" ", "").split(","), head[3]}
    declarations = [each for each in until(r"contains|end (subroutine|function)", following[1:])
                    if (declared := re.search(r":: (\w+)", each.code)) and declared[1] in wanted]
    text = source_of([following[0], *declarations])
    return following[0].comment, re.sub(rf"\b{head[1]}\(", f"{name}(", text, count=1)


def declared_at(following: list[Statement], procedures: dict[str, list[Statement]]) -> Optional[tuple[str, Entry]]:
    first = following[0]
    if found := re.fullmatch(rf"type\b(?!\().*:: ({PUBLIC})", first.code):
        members = [each for each in until("end type", following[1:]) if "private" not in each.code.partition("::")[0]]
        return found[1], Entry("Types", [(first.comment, source_of([first, *members]) + "\nend type")])
    if re.match(r"\w+.*, parameter\b", first.code) and (found := re.search(rf":: ({PUBLIC})", first.code)):
        names = ", ".join(re.findall(rf"({PUBLIC}) =", first.code))
        return names, Entry("Constants", [(first.comment, source_of([first]))])
    if found := re.fullmatch(rf"interface ({PUBLIC})", first.code):
        body = until("end interface", following[1:])
        specifics = [name for each in body if each.code.startswith("module procedure")
                     for name in re.findall(r"\w+", each.code)[2:]]
        specifics += [head[1] for each in body if (head := PROCEDURE.fullmatch(each.code))]
        parts = [signature(procedures[name], found[1]) for name in specifics]
        return found[1], Entry("Procedures", [(first.comment, ""), *parts])
    if (found := PROCEDURE.fullmatch(first.code)) and re.fullmatch(PUBLIC, found[1]):
        return found[1], Entry("Procedures", [signature(following, found[1])])
    return None


def read_entries(files: list[Path]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for file in files:
        read = list(statements(file.read_text()))
        procedures = {head[1]: read[n:] for n, each in enumerate(read) if (head := PROCEDURE.fullmatch(each.code))}
        for name, entry in filter(None, (declared_at(read[n:], procedures) for n in range(len(read)))):
            entries.setdefault(name, Entry(entry.section)).parts += entry.parts
    return entries


def write_page(bindings: Path, page: Path) -> list[str]:
    """Returns the public names that have no doc comment."""
    folder = bindings / "fortran"
    entries = read_entries(sorted(folder.glob("*.f90*")))
    text = f"# Fortran\n\n{next(statements((folder / 'poisson3d.f90').read_text())).comment}\n"
    for section in SECTIONS:
        text += f"\n## {section}\n"
        for name, entry in sorted(entries.items()):
            if entry.section == section:
                text += "" if section == "Constants" else f"\n### {name}\n"
                for comment, code in entry.parts:
                    text += f"\n{comment}\n" + (f"\n```fortran\n{code}\n```\n" if code else "")
    page.write_text(text)
    return [f"src/bindings/fortran: {name} has no doc comment"
            for name, entry in entries.items() if not any(comment for comment, _ in entry.parts)]
