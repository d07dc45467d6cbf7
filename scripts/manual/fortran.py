"""The Fortran reference, from the source's declarations and its `!>` comments.

Doxygen lists a generic name's private procedures module by module, and a caller needs them gathered under the name.
Nor can Breathe show what Doxygen reads: Sphinx has no Fortran domain, so it takes each declaration for C++.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

PUBLIC = r"poisson3d_\w+"
PROCEDURE = re.compile(r"(?!end\b).*?\b(?:subroutine|function) (\w+)\((.*?)\)(?:.*\bresult\((\w+)\))?.*")
SECTIONS = ("Procedures", "Types", "Constants")


@dataclass
class Statement:
    """`code` is its lines joined, without comments. `comment` is the doc comment before it or after it."""
    code: str
    comment: str


@dataclass
class Variable:
    """An argument, a member or a constant."""
    name: str
    type: str
    attributes: str
    value: str
    comment: str


@dataclass
class Entry:
    section: str
    paragraphs: list[str] = field(default_factory=list)
    # A type's members, or the arguments of all the procedures of one name.
    variables: list[Variable] = field(default_factory=list)
    is_documented: bool = False


def statements(text: str) -> Iterator[Statement]:
    code: list[str] = []
    comment: list[str] = []
    for placeholder, shown in {"@KIND@": "wp", "@SHAPE@": "..", "@WIND@": "u, v, w"}.items():
        text = text.replace(placeholder, shown)
    for line in text.splitlines():
        own, _, remark = line.partition("!")
        if remark[:1] in (">", "<"):
            comment.append(remark[1:].removeprefix(" "))
        if own.strip():
            code.append(own.strip(" &"))
            if not own.rstrip().endswith("&"):
                yield Statement(" ".join(code), "\n".join(comment))
                code, comment = [], []


def split(text: str) -> list[str]:
    """At the commas outside brackets."""
    return [part.strip() for part in re.findall(r"(?:\((?:[^()]|\([^()]*\))*\)|\[.*?\]|[^,])+", text)]


def variables_of(statement: Statement) -> list[Variable]:
    left, _, right = statement.code.partition("::")
    kind, *attributes = split(left)
    shape = "".join(each.removeprefix("dimension") for each in attributes if each.startswith("dimension"))
    declared = [re.fullmatch(r"(\w+)(\(.*?\))?(?: *=>? *(.*))?", each) for each in split(right)]
    return [Variable(each[1], kind + (f", {each[2] or shape}" if each[2] or shape else ""), " ".join(attributes),
                     each[3] or "", " ".join(statement.comment.split())) for each in declared if each]


def until(ending: str, following: list[Statement]) -> list[Statement]:
    return list(takewhile(lambda statement: not re.match(ending, statement.code), following))


def procedure(following: list[Statement], name: str) -> Entry:
    """How it is called under its public `name`, with its optional arguments in brackets."""
    head = PROCEDURE.fullmatch(following[0].code)
    assert head
    declared = {each.name: each for statement in until(r"contains|end (subroutine|function)", following[1:])
                if "::" in statement.code for each in variables_of(statement)}
    arguments = [declared[each] for each in split(head[2])]
    needed = ", ".join(each.name for each in arguments if "optional" not in each.attributes)
    optional = ", ".join(each.name for each in arguments if "optional" in each.attributes)
    call = f"{name}({needed}" + (f"{' [, ' if needed else '['}{optional}])" if optional else ")")
    if "subroutine" in following[0].code:
        text = f"`call {call}`"
    else:
        prefix = re.sub(r"\b(recursive|pure|module|elemental) ", "", following[0].code.partition("function ")[0])
        text = f"`{call}` gives `{prefix.strip() or declared[head[3] or head[1]].type}`"
    if arguments and re.match(r"type\(poisson3d_\w*solver", arguments[0].type):
        text += f", for a `{arguments[0].type[5:-1]}`"
    return Entry("Procedures", [f"- {text}. {' '.join(following[0].comment.split())}"], arguments,
                 bool(following[0].comment))


def declared_at(following: list[Statement], procedures: dict[str, list[Statement]]) -> list[tuple[str, Entry]]:
    first = following[0]
    is_documented = bool(first.comment)
    if found := re.fullmatch(rf"type\b(?!\().*:: ({PUBLIC})", first.code):
        members = [each for statement in until("end type", following[1:]) if "::" in statement.code
                   for each in variables_of(statement) if "private" not in each.attributes]
        return [(found[1], Entry("Types", [first.comment], members, is_documented))]
    if re.match(rf"\w+.*, parameter\b.*:: {PUBLIC}", first.code):
        names = ", ".join(f"`{each.name}`" for each in variables_of(first))
        return [(names, Entry("Constants", [first.comment, f"- {names}"], [], is_documented))]
    if found := re.fullmatch(rf"interface ({PUBLIC})", first.code):
        body = until("end interface", following[1:])
        specifics = [name for each in body if each.code.startswith("module procedure")
                     for name in re.findall(r"\w+", each.code)[2:]]
        specifics += [head[1] for each in body if (head := PROCEDURE.fullmatch(each.code))]
        entries = [Entry("Procedures", [first.comment], [], is_documented)]
        entries += [procedure(procedures[name], found[1]) for name in specifics]
        return [(found[1], entry) for entry in entries]
    if (found := PROCEDURE.fullmatch(first.code)) and re.fullmatch(PUBLIC, found[1]):
        return [(found[1], procedure(following, found[1]))]
    return []


def read_entries(files: list[Path]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for file in files:
        read = list(statements(file.read_text()))
        procedures = {head[1]: read[n:] for n, each in enumerate(read) if (head := PROCEDURE.fullmatch(each.code))}
        for name, part in (pair for n in range(len(read)) for pair in declared_at(read[n:], procedures)):
            entry = entries.setdefault(name, Entry(part.section))
            entry.paragraphs += [text for text in part.paragraphs
                                 if not any(earlier.startswith(text) for earlier in entry.paragraphs)]
            entry.variables += part.variables
            entry.is_documented |= part.is_documented
    return entries


def table(entry: Entry) -> str:
    """One row a name. The page's opening explains `stat` and `errmsg`."""
    is_type = entry.section == "Types"
    rows = []
    for name in dict.fromkeys(each.name for each in entry.variables if each.name not in ("stat", "errmsg")):
        alike = [each for each in entry.variables if each.name == name]
        types = " or ".join(dict.fromkeys(f"`{each.type}`" for each in alike))
        intents = " or ".join(dict.fromkeys(re.findall(r"intent\((\w+)", " ".join(each.attributes for each in alike))))
        default = f"`{alike[0].value}`" if alike[0].value else "allocatable" * ("allocatable" in alike[0].attributes)
        meaning = alike[0].comment.replace("|", r"\|")
        rows.append(f"| `{name}` | {types} | " + (f"{default} | {meaning} |" if is_type else f"{intents} |"))
    head = "| Member | Type | Default | Meaning |\n|-|-|-|-|" if is_type else "| Argument | Type | Intent |\n|-|-|-|"
    return "\n".join([head, *rows]) if rows else ""


def write_page(bindings: Path, page: Path) -> list[str]:
    """Returns the public names that have no doc comment."""
    folder = bindings / "fortran"
    entries = read_entries(sorted(folder.glob("*.f90*")))
    blocks = ["# Fortran", next(statements((folder / "poisson3d.f90").read_text())).comment]
    for section in SECTIONS:
        blocks.append(f"## {section}")
        for name, entry in sorted(entries.items()):
            if entry.section == section:
                blocks += [f"### {name}"] * (section != "Constants") + entry.paragraphs + [table(entry)]
    page.write_text("\n\n".join(filter(None, blocks)) + "\n")
    return [f"src/bindings/fortran: {name} has no doc comment"
            for name, entry in entries.items() if not entry.is_documented]
