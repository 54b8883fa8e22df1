"""Look for the homework's solutions and hidden tests in any kind of file."""

import html
import io
import json
import re
import zipfile

from tests.install.checkout import ROOT, students_files

REGION = re.compile(r"(?s)BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END \1")


def letters(text):
    """Text without what HTML, JSON or highlighting would change."""
    text = html.unescape(re.sub(r"</?(span|p|em|strong|code)\b[^>]*>", "", text))
    return re.sub(r"\\+u[0-9a-f]{4}|\\+n|[^a-zA-Z0-9]", "", text)


def secret_lines():
    """Each long line of a secret region that no student's file and no part of fdlib has too."""
    code = [*ROOT.glob("fdlib/**/*.py"), *ROOT.glob("fdcourse/**/*.py")]
    public = [*students_files().values(), *(path.read_bytes() for path in code)]
    known = letters(b"".join(public).decode())
    lines = set()
    for path in ROOT.glob("notebooks/homework/source/*/*.ipynb"):
        for cell in json.loads(path.read_bytes())["cells"]:
            for _, region in REGION.findall("".join(cell["source"])):
                lines |= set(map(letters, region.splitlines()))
    return {line for line in lines if len(line) >= 30 and line not in known}


def texts(name, content):
    """A file, or each member of an archive."""
    if content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from texts(f"{name}/{member}", archive.read(member))
    else:
        yield name, content.decode(errors="ignore")


def leaks(files, lines):
    """The names of the files that hold a secret line."""
    names, parts = [], []
    for file in files.items():
        for name, text in texts(*file):
            names.append(name)
            parts.append(letters(text))
    everything = " ".join(parts)
    found = [line for line in lines if line in everything]
    return [name for name, part in zip(names, parts) if any(line in part for line in found)]
