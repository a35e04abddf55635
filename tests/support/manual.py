"""Read the manual's pages, and follow a walk-through as its reader would."""

import re
import shlex
import shutil
from pathlib import Path

from tests.support.samples import ROOT

README = ROOT / "README.md"
INDEX = ROOT / "docs" / "README.md"
PAGES = [README, *sorted(ROOT.glob("[deg]*/**/*.md")), *sorted(ROOT.glob("tests/*/README.md"))]
WALK_THROUGHS = [README, *sorted(ROOT.glob("docs/start/*")), *sorted(ROOT.glob("docs/how-to/*"))]
# What a walk-through may use of the source folder, which an installed package does not have.
SOURCE_FOLDERS = ("decks", "examples", "golden", "tests/data")


def read(page):
    return page.read_text(encoding="utf-8")


def list_blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def strip_blocks(text):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", text)


def list_links(page):
    """Return the file and the anchor of each link. Either may lead nowhere."""
    targets = re.findall(r"\]\(([^)]+)\)", strip_blocks(read(page)))
    parts = [target.partition("#") for target in targets]
    return [((page.parent / path).resolve() if path else page, name) for path, _, name in parts]


def list_anchors(page):
    """Return the anchors of a page's headings, as GitHub spells them."""
    headings = re.findall(r"(?m)^#+ (.*)", strip_blocks(read(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def list_commands(text):
    """Return the words of each command, and its exit status: 0, or as `# exits 1` says."""
    lines = "".join(list_blocks(text, "sh")).replace("\\\n", "").splitlines()
    statuses = [re.search(r"# exits (\d+)", line) for line in lines]
    return [
        (shlex.split(line, comments=True), int(status[1]) if status else 0)
        for line, status in zip(lines, statuses, strict=True)
    ]


def list_source_folders(text):
    """Return the folders of the source that a page's commands name."""
    words = [f"{word}/" for words, _ in list_commands(text) for word in words]
    return [name for name in SOURCE_FOLDERS if any(word.startswith(f"{name}/") for word in words)]


def write_page_files(text, folder):
    """Write each file that a page spells out after its name, and each sheet of its workbook."""
    for name, content in re.findall(r"`([\w.]+)`:\n\n```(?:csv|toml)\n(.*?)```", text, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    if sheets := re.findall(r"Sheet `(\w+)`(?:.+\n)+\n((?:\|.*\n)+)", text):
        import openpyxl

        book = openpyxl.Workbook()
        for title, table in sheets:
            sheet = book.create_sheet(title)
            for row in table.splitlines():
                sheet.append(row.split("|")[1:-1])
        book.save(folder / re.search(r"`(\w+\.xlsx)`", text)[1])


def follow_walk_through(text, cli):
    """Run a page's commands in the working folder, and return all that they print."""
    for name in list_source_folders(text):
        shutil.copytree(ROOT / name, name)
    write_page_files(text, Path.cwd())
    printed = []
    for (program, *arguments), status in list_commands(text):
        if program == "mkdir":
            Path(*arguments).mkdir()
        elif program not in ("pip", "make"):  # test_installation.py installs the package
            assert program == "ilsd"
            redirected = arguments[-2:-1] == [">"]
            ran = cli(*(arguments[:-2] if redirected else arguments))
            assert ran.status == status, f"ilsd {shlex.join(arguments)}\n{ran.err}"
            if redirected:
                Path(arguments[-1]).write_text(ran.out, encoding="utf-8")
            printed += [ran.out, ran.err]
    return "\n".join(printed)
