"""Usage: cost.py MODEL MOST

With `N` set to 2,000, an update must average at most MOST density evaluations.
With `N` set to 30, each update must pass --verify.
"""

import json
import subprocess
import sys

model, most = sys.argv[1], float(sys.argv[2])


def run(size, *options):
    return json.loads(subprocess.check_output(
        ["ppl", "run", model, "--set", f"N={size}", "--method", "lmh", "--chains", "1",
         "--warmup", "0", "--draws", "1", "--seed", "1", "--quiet", "--keep", "lp__",
         "--stats", "-", *options]))


run(30, "--thin", "3000", "--verify")
stats = run(2000, "--thin", "200000")
each = stats["density_evaluations"] / stats["updates"]
assert 0 < each <= most, f"{each} evaluations an update"
