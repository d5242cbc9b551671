"""Reruns the figures of the manual, and compares each with its reference and tolerance."""
import argparse
import hashlib
import re
import shutil
import subprocess
import sys
from collections import Counter
from difflib import get_close_matches
from enum import Enum
from pathlib import Path

import control_checks
import laminar_checks
import turbulence_checks
import wall_checks
from check import Check, Expectation
from results import Results

RUNS = Path(__file__).resolve().parent.parent / "runs"
CHECKS = {
    check.name: check
    for module in (laminar_checks, control_checks, turbulence_checks, wall_checks)
    for check in module.checks()
}
EXIT_STOPPED = 75


class Verdict(Enum):
    PASSED = "passed"
    FAILED = "FAILED"
    SKIPPED = "skipped"


class Stopped(Exception):
    """The program has saved its work after a signal."""


def needs(check: Check) -> list[str]:
    """The checks whose folders this one reads."""
    expressions = " ".join(expectation.expression for expectation in check.expectations)
    names = re.findall(r"\{(.+?)\}", check.command) + re.findall(r"other\('(.+?)'\)", expressions)
    return [name for name in dict.fromkeys(names) if name != "data"]


class Validation:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.root: Path = options.output.resolve()
        self.verdicts: dict[str, Verdict] = {}
        self.finished: set[str] = set()

    def command(self, check: Check) -> list[str]:
        verb, case, *settings = check.command.split()
        words = [str(self.options.program), verb, str(RUNS / f"{case}.ini")]
        for setting in settings:
            words += [
                "--set",
                re.sub(r"\{(.+?)\}", lambda name: str(self.place(str(name[1]))), setting),
            ]
        return words + ["-o", str(self.root / check.name)]

    def place(self, name: str) -> Path:
        return Path(self.options.data).resolve() if name == "data" else self.root / name

    def missing_data(self, check: Check) -> list[str]:
        return [
            file
            for file in re.findall(r"\{data\}/(\S+)", check.command)
            if not (self.options.data and (self.place("data") / file).exists())
        ]

    def stamp(self, check: Check) -> str:
        """Changes with the program, the case, the settings and the checks that it starts from."""
        command = self.command(check)
        digest = hashlib.sha256(" ".join(command[1:]).encode())
        digest.update(Path(command[0]).read_bytes() + Path(command[2]).read_bytes())
        for name in re.findall(r"\{(?!data\})(.+?)\}", check.command):
            digest.update(self.stamp(CHECKS[name]).encode())
        return digest.hexdigest()

    def run(self, check: Check) -> bool:
        """Goes on from what the same program has left of the same command, or else starts anew."""
        folder = self.root / check.name
        stamp, record = self.stamp(check), folder.with_name(folder.name + ".stamp")
        earlier = record.read_text().split() if record.exists() and folder.exists() else []
        if earlier == [stamp, "done"]:
            return True
        folder.parent.mkdir(parents=True, exist_ok=True)
        if earlier != [stamp]:
            shutil.rmtree(folder, ignore_errors=True)
        record.write_text(stamp)
        with folder.with_name(folder.name + ".log").open("w") as log:
            status = subprocess.run(
                self.command(check) + ["--resume"] + self.options.extra, stdout=log, stderr=log
            ).returncode
        if status == EXIT_STOPPED:
            raise Stopped
        if status == 0:
            record.write_text(f"{stamp} done")
        else:
            print(f"    exit status {status}: see {folder}.log")
        return status == 0

    def compare(self, check: Check, expectation: Expectation) -> bool:
        try:
            value = Results(self.root / check.name, self.root).evaluate(expectation.expression)
        except (
            OSError,
            ArithmeticError,
            AttributeError,
            LookupError,
            NameError,
            TypeError,
            ValueError,
        ) as error:
            print(f"    FAILED {expectation.expression}: {error}")
            return False
        good = expectation.low <= value <= expectation.high
        print(
            f"    {'ok    ' if good else 'FAILED'} {expectation.expression} = {value:.9g}"
            f"  ({expectation.reference})"
        )
        return good

    def judge(self, check: Check) -> Verdict:
        for name in needs(check):
            self.validate(name)
        print(f"{check.name}: {check.command}", flush=True)
        for name in needs(check):
            if name not in self.finished:
                print(f"    {name} has no results")
                return self.verdicts[name]
        for file in self.missing_data(check):
            print(f"    skipped: it needs {file}; name its folder with DATA=")
            return Verdict.SKIPPED
        if check.command and self.options.compare:
            if status_of(self.root / check.name) != "done":
                print("    skipped: it has not run to its end")
                return Verdict.SKIPPED
        elif check.command and not self.run(check):
            return Verdict.FAILED
        self.finished.add(check.name)
        good = [self.compare(check, expectation) for expectation in check.expectations]
        return Verdict.PASSED if all(good) else Verdict.FAILED

    def validate(self, name: str) -> None:
        if name not in self.verdicts:
            self.verdicts[name] = self.judge(CHECKS[name])


def status_of(folder: Path) -> str:
    return str(Results(folder, folder).status) if (folder / "summary.json").exists() else ""


def chosen(names: list[str]) -> list[str]:
    """A name stands for that check, or for all that it is the folder of."""
    found = []
    for name in names:
        matches = [known for known in CHECKS if f"{known}/".startswith(name.rstrip("/") + "/")]
        if not matches:
            close = get_close_matches(name, CHECKS, 1)
            print(
                f"validate: no check is named {name}; "
                + (f"did you mean {close[0]}?" if close else "--list gives the names"),
                file=sys.stderr,
            )
            sys.exit(2)
        found += matches
    return found if names else list(CHECKS)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="checks, or groups such as nozzle; by default all")
    parser.add_argument("--program", type=Path, default=RUNS.parent / "build" / "shearwater")
    parser.add_argument("--output", type=Path, default=Path("results/validation"))
    parser.add_argument("--data", help="the folder of the published data")
    parser.add_argument("--threads", help="for each command")
    parser.add_argument("--list", action="store_true", help="print the checks and their commands")
    parser.add_argument("--compare", action="store_true", help="run nothing; judge what is there")
    options = parser.parse_args()
    options.program = options.program.resolve()
    options.extra = ["--threads", options.threads] if options.threads else []
    return options


def main() -> int:
    options = parse_options()
    names = chosen(options.names)
    if options.list:
        for name in names:
            print(f"{name}: {CHECKS[name].command}")
        return 0
    validation = Validation(options)
    try:
        for name in names:
            validation.validate(name)
    except (Stopped, KeyboardInterrupt):
        print("stopped; the same command goes on from here")
        return EXIT_STOPPED
    counts = Counter(validation.verdicts.values())
    print(", ".join(f"{counts[verdict]} {verdict.value.lower()}" for verdict in Verdict))
    for name, verdict in validation.verdicts.items():
        if verdict is Verdict.FAILED:
            print(f"FAILED: {name}")
    return 1 if counts[Verdict.FAILED] or not counts[Verdict.PASSED] else 0


if __name__ == "__main__":
    sys.exit(main())
