"""Usage: exact.py FOLDER FIRST_SEED COUNT [--plant]

Each seed gives a small model with discrete structure, whose posterior is known exactly.
The default method must find its means, or warn, and at most a tenth of the models may warn.
With --plant, ppl is given a model with one prior constant changed, and most of these must be
caught. The models stay in FOLDER.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

from exact_models import KINDS

MOST_ERRORS = 4.5
LEAST_SDS = 0.05
SECONDS = 40


def ppl(*arguments):
    return subprocess.run(["ppl", *map(str, arguments)], capture_output=True, text=True,
                          timeout=SECONDS, check=True)


def misses(exact, summary):
    """Describes each mean that is further off than chance allows."""
    found = {variable["name"]: variable for variable in summary["variables"]}
    for name, (mean, sd) in exact.items():
        estimate, error = found[name]["mean"], found[name]["mcse_mean"]
        if error is None:
            # A constant has no error of its own; a rare event may well go unseen.
            error = 0
        if not abs(estimate - mean) <= max(MOST_ERRORS * error, LEAST_SDS * sd, 1e-9):
            yield f"{name} is {estimate:.4f} +- {error:.4f}, not {mean:.4f} (sd {sd:.4f})"


def check(folder, seed, plant):
    """Gives the verdict on one model, and prints any but agreement."""
    kind = KINDS[seed % len(KINDS)]
    program = kind(random.Random(seed))
    model = folder / f"{kind.__name__}-{seed}.ppl"
    draws = folder / "draws.csv"
    model.write_text(program.source(plant))
    data = model.with_suffix(".json")
    data.write_text(json.dumps(program.data))
    exact = program.posterior.moments()
    keep = [word for name in exact for word in ("--keep", name)]
    try:
        run = ppl("run", model, "--data", data, "--seed", seed, "--threads", 1, "--quiet",
                  *keep, "--output", draws)
        summary = json.loads(ppl("summary", draws, "--format", "json").stdout)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as failure:
        print(f"{model}: {failure}\n{failure.stderr or ''}", flush=True)
        return "broke"
    wrong = list(misses(exact, summary))
    verdict = "warned" if "warning:" in run.stderr else "differs" if wrong else "agrees"
    if verdict != "agrees":
        print(f"{model}: {verdict}", *wrong, *run.stderr.splitlines(), sep="\n  ", flush=True)
    return verdict


def main():
    parser = argparse.ArgumentParser(usage=__doc__.removeprefix("Usage: "))
    parser.add_argument("folder", type=Path)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--plant", action="store_true")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    seeds = range(options.first_seed, options.first_seed + options.count)
    verdicts = Counter(check(options.folder, seed, options.plant) for seed in seeds)
    warned = verdicts["warned"]
    judged = len(seeds) - warned
    if options.plant:
        print(f"{verdicts['differs']} of {len(seeds)} planted faults caught; {warned} warned")
        return 0 if 2 * verdicts["differs"] > len(seeds) and not verdicts["broke"] else 1
    print(f"{verdicts['agrees']} of {judged} models agree; {warned} warned")
    # A run that warns is not judged, so warnings must not be a way to pass.
    return 0 if verdicts["agrees"] == judged and 10 * warned <= len(seeds) else 1


if __name__ == "__main__":
    sys.exit(main())
