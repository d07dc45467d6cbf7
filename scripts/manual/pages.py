"""Copies the Markdown pages for Sphinx, with a page for each source file that they link to, and lists the contents."""

import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

# Code, in which a link is only text, or else a link's target.
CODE_OR_LINK = re.compile(r"^ *```.*?^ *```|`[^`\n]*`|(?<=\]\()(?P<target>[^)\s]+)(?=\))", re.DOTALL | re.MULTILINE)
PAGE_LINK = re.compile(r"\]\(([^)#:]+\.md)")
# A heading, bold words that open a line, or the first cell of a table's row if that is no link.
SUBHEADING = re.compile(r"#+ (.+)|[-| ]*\*\*([^[]+?)[.:]?\*\*|\| (?!Page )([^[| ][^[|]*) \|")
PICTURES = {".png", ".svg", ".jpg", ".gif"}
LANGUAGES = {".cpp": "cpp", ".hpp": "cpp", ".c": "c", ".h": "c", ".f90": "fortran", ".py": "python", ".toml": "toml",
             ".sh": "bash"}
REFERENCE = ["reference/cpp", "reference/c", "reference/fortran", "reference/python"]


class Stage:
    def __init__(self, root: Path, source: Path) -> None:
        self.root, self.source = root, source
        self.pages = [*sorted(root.glob("*.md")), *sorted((root / "docs").rglob("*.md"))]

    def place_of(self, path: Path) -> Path:
        """Where a file of the project goes. The README is the front page."""
        relative = path.relative_to(self.root)
        if path == self.root / "README.md":
            return self.source / "index.md"
        if path in self.pages or path.suffix in PICTURES:
            return self.source / relative
        return self.source / "files" / f"{relative}.md"

    def write(self, path: Path, text: str) -> None:
        self.place_of(path).parent.mkdir(parents=True, exist_ok=True)
        self.place_of(path).write_text(text, encoding="utf-8")

    def link(self, start: Path, path: Path) -> str:
        """From one file's page to another's, which it makes if that is no page of the manual."""
        place = self.place_of(path)
        if path not in self.pages and not place.exists():
            self.add(path)
        return os.path.relpath(place, self.place_of(start).parent)

    def add(self, path: Path) -> None:
        if path.suffix in PICTURES:
            self.place_of(path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, self.place_of(path))
            return
        if path.is_dir():
            shown = [each for each in sorted(path.iterdir()) if each.is_dir() or each.suffix in {*LANGUAGES, ".txt"}]
            body = "".join(f"- [{each.name}]({self.link(path, each)})\n" for each in shown if each.stem[0] not in "._")
        else:
            body = f"``````{LANGUAGES.get(path.suffix, 'text')}\n{path.read_text(encoding='utf-8')}``````\n"
        self.write(path, f"---\norphan: true\n---\n\n# {path.relative_to(self.root)}\n\n{body}")

    def converted(self, page: Path) -> str:
        def relink(match: re.Match[str]) -> str:
            target, mark, anchor = (match["target"] or "").partition("#")
            if not target or re.match(r"\w+:", target):
                return match[0]
            path = Path(os.path.normpath(page.parent / unquote(target)))
            if not path.exists() or not path.is_relative_to(self.root):
                return match[0]  # Sphinx reports it.
            return self.link(page, path) + (mark + anchor if path in self.pages else "")

        text = CODE_OR_LINK.sub(relink, page.read_text(encoding="utf-8"))
        return re.sub(r"^( *)```math$", r"\1```{math}", text, flags=re.MULTILINE)

    def listed_pages(self) -> Iterator[tuple[str, Path]]:
        """The pages of the README's section that links to the most, each with the heading that it is under."""
        sections = re.split(r"^(?=## )", (self.root / "README.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
        heading = ""
        for line in max(sections, key=lambda section: len(set(PAGE_LINK.findall(section)))).splitlines():
            if title := SUBHEADING.match(line):
                heading = next(filter(None, title.groups()))
            for target in PAGE_LINK.findall(line):
                yield heading, self.root / target

    def contents(self) -> str:
        """In the README's order. Pages that it does not list come last."""
        headings = {self.root / "README.md": ""}
        for heading, page in [*self.listed_pages(), *(("More", page) for page in self.pages)]:
            headings.setdefault(page, heading)
        groups: dict[str, list[str]] = {}
        for page, heading in list(headings.items())[1:]:
            groups.setdefault(heading, []).append(str(page.relative_to(self.root).with_suffix("")))
        groups["Names, by language"] = REFERENCE
        return "".join("\n```{toctree}\n:hidden:\n" + f":caption: {heading}\n\n" + "\n".join(names) + "\n```\n"
                       for heading, names in groups.items())


def stage(root: Path, source: Path) -> None:
    staging = Stage(root, source)
    for page in staging.pages:
        staging.write(page, staging.converted(page) + (staging.contents() if page == root / "README.md" else ""))
