"""Solves a CalculiX deck, then assesses its result. Further options go to `fe-fatigue run`.

Exit status: 0 passed or no design life, 3 not passed, 2 bad input, 1 a bug, 4 the solver failed.
"""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

PASSED, NOT_PASSED, SOLVER_FAILED = 0, 3, 4


def solve(deck: Path) -> bool:
    """Runs CalculiX in the deck's folder, where it leaves its result and its log."""
    run = subprocess.run(["ccx", deck.stem], cwd=deck.parent, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    deck.with_suffix(".log").write_bytes(run.stdout)
    # ccx can exit with 0 after an error, and leave a readable result of the increments before it.
    return run.returncode == 0 and b"*ERROR" not in run.stdout and b"Job finished" in run.stdout


def assess(result: Path, job: Path, options: list[str]) -> int:
    """Runs the job on this result, whichever file the job itself names."""
    command = ["fe-fatigue", "run", str(job), "--set", f"model.file={result.resolve()}", "--json", *options]
    run = subprocess.run(command, stdout=subprocess.PIPE)
    if run.returncode not in (PASSED, NOT_PASSED):
        print(f"NOT ASSESSED: fe-fatigue exited with {run.returncode}.", file=sys.stderr)
        return run.returncode
    summary = json.loads(run.stdout)
    life = "no damage" if summary["min_life"] is None else f"{summary['min_life']:,.0f} {summary['life_unit']}"
    print(f"{'OK' if run.returncode == PASSED else 'NOT PASSED'}: {life}")
    for reason in summary["reasons"]:
        print(reason, file=sys.stderr)
    return run.returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("deck", type=Path, help="the CalculiX input, .inp")
    parser.add_argument("job", type=Path, help="the fe-fatigue job, .toml")
    given, options = parser.parse_known_args()
    if given.deck.suffix != ".inp":
        parser.error(f"{given.deck} is not an .inp file. Give the deck first, then the job.")
    for path in (given.deck, given.job):
        if not path.is_file():
            parser.error(f"{path} does not exist.")
    for program in ("ccx", "fe-fatigue"):
        if not shutil.which(program):
            parser.error(f"{program} is not on the PATH. Install it, or activate its environment.")
    if not solve(given.deck):
        print(f"NOT ASSESSED: CalculiX failed. See {given.deck.with_suffix('.log')}.", file=sys.stderr)
        return SOLVER_FAILED
    return assess(given.deck.with_suffix(".frd"), given.job, options)


if __name__ == "__main__":
    sys.exit(main())
