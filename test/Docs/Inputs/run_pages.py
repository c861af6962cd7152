"""Usage: run_pages.py SOURCE BUILD FOLDER

Compiles each model that the pages show, runs each command, and follows each link.
"""

import gzip
import re
import shutil
import subprocess
import sys
from pathlib import Path

source, build, folder = map(Path, sys.argv[1:])

COMMAND = re.compile(r"(?:\$ )?((?:ppl\b|build/bin/ppl|\./model|zcat).*)")
# What the pages' examples take for granted.
FILES = {
    "model.ppl": 'data K: int\nx = sample("x", Normal(0, 1))\n'
                 'sample("y", Normal(x, 1), observed=K)\n',
    "data.json": '{"K": 3}',
    "trace.json": '{"x": 1}',
    "radon.csv": "floor\n1\n",
    "priors.json": "{}",
}


def run(command):
    done = subprocess.run(command, shell=isinstance(command, str), cwd=folder,
                          capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"


def prepare():
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "examples").symlink_to(source / "examples")
    (folder / "build").symlink_to(build)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    (folder / "radon.csv.gz").write_bytes(gzip.compress(b"K\n3\n"))


def check_block(language, text):
    if language == "ppl":
        (folder / "shown.ppl").write_text(text)
        run("ppl-translate --import-ppl shown.ppl | ppl-opt --ppl-to-llvm")
        # One that opens like an example is that example.
        for example in (source / "examples").glob("*.ppl"):
            if example.read_text().splitlines()[0] == text.splitlines()[0]:
                assert example.read_text() == text, f"{example} has changed"
    elif language == "r" and shutil.which("Rscript"):
        run(["Rscript", "-e", text])
    elif language in ("", "sh"):
        for match in filter(None, map(COMMAND.fullmatch, text.splitlines())):
            # The tests under Shipping cover MPI, installing and linking.
            if "--mpi" not in match[1]:
                run(match[1] + " --set K=3" * ("logp" in match[1]))


def check_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), f"{page} links to {target}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.M)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{page} links to {target}#{anchor}"


for page in [source / "README.md", source / "examples" / "README.md",
             *sorted((source / "docs").glob("*.md"))]:
    prepare()
    check_links(page)
    for block in re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.M | re.S):
        check_block(*block)
