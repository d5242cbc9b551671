"""Follows every guide as a user would, and checks the manual's links.

A guide's blocks run in order, in an empty folder: `sh` in bash, `python` as one script, and `ini`
is written to the file that its first line names. Blocks marked `console` need root, a cluster or
many minutes, and are left out.
"""
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links():
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    linked = set(pages[:1])
    for page in pages:
        for found in re.findall(r'\]\(([^)\s]+)\)|src="(.+?)"', BLOCK.sub("", page.read_text())):
            name, _, anchor = "".join(found).partition("#")
            target = (page.parent / name).resolve() if name else page
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page.relative_to(ROOT)}: broken link {''.join(found)}"
    for path in sorted({*pages, *ROOT.glob("docs/figures/*")} - linked):
        yield f"{path.relative_to(ROOT)}: no page links to it"


def script_of(guide):
    shell, python = [], []
    for kind, text in BLOCK.findall(guide.read_text()):
        if kind == "ini":
            adds, name = re.match(r"# (add to )?(\S+)\n", text).groups()
            shell.append(f"cat {'>>' if adds else '>'} {name} <<'END'\n{text}END")
        elif kind == "sh":
            shell.append(text)
        elif kind == "python":
            python.append(text)
        else:
            assert kind == "console", f"{guide}: a block of kind {kind!r}"
    if python:
        shell.append(f"'{sys.executable}' -B - <<'END'\n{''.join(python)}END")
    return "\n".join(shell)


def follow(guide):
    script = script_of(guide)
    if "shearwater.gym" in script and not importlib.util.find_spec("gymnasium"):
        return True, f"skipped {guide.name}: no Gymnasium"
    if "mpirun" in script and not shutil.which("mpirun"):
        return True, f"skipped {guide.name}: no MPI"
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("GUIDES_FOLDER", scratch), guide.stem)
        folder.mkdir(parents=True)
        environment = dict(
            os.environ,
            PATH=f"{ROOT / 'build'}:{os.environ['PATH']}",
            OMP_NUM_THREADS="1",
            PYTHONPATH=f"{ROOT / 'python'}:{os.environ.get('PYTHONPATH', '')}",
            XDG_CACHE_HOME=scratch,
            OMPI_ALLOW_RUN_AS_ROOT="1",
            OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
            OMPI_MCA_rmaps_base_oversubscribe="1",
            OMPI_MCA_mpi_yield_when_idle="1",
        )
        with open(folder / "log", "w") as log:
            status = subprocess.run(
                ["bash", "-exc", script],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            ).returncode
        if status != 0:
            return False, f"{(folder / 'log').read_text()}FAILED  {guide.name}"
    return True, f"ok      {guide.name} ({time.monotonic() - start:.0f} s)"


def main():
    guides = [
        guide
        for guide in sorted(ROOT.glob("docs/guides/*.md"))
        if guide.stem in sys.argv[1:] or len(sys.argv) == 1
    ]
    good = bool(guides)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for passed, report in pool.map(follow, guides):
            print(report, flush=True)
            good &= passed
    for report in broken_links():
        print(report)
        good = False
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
