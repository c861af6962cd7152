"""Usage: slice_sizes.py SLICED_MLIR LLVM_IR

Checks that the slices which LLVM optimises stay within their budget, though all
slices together exceed it, and that the others have no needless phis.
"""

import re
import sys
from pathlib import Path

BUDGET = 4000  # thresholds::mostOptimisedOversizeOps


def count(pattern, text):
    return len(re.findall(pattern, text, re.M))


mlir, llvm = (Path(name).read_text() for name in sys.argv[1:])
ops = {name: count(r"^ +(?!.*\.constant )[%a-z]", body) for name, body in
       re.findall(r'^  func.func @"?([^("]*\.slice\.\d+).*?\n(.*?)^  }', mlir, re.M | re.S)}
unoptimised = set(re.findall(r"^attributes (#\d+) .* optnone ", llvm, re.M))
optimised_ops = 0
for name, group, body in re.findall(
        r'^define [^@]*@"?([^("]*\.slice\.\d+)[^#]*(#\d+)(.*?)^}', llvm, re.M | re.S):
    if group in unoptimised:
        phis, blocks = count(" = phi ", body), count(r"^\w+:", body)
        assert phis < blocks, f"{name} has {phis} phis in {blocks} blocks"
    else:
        optimised_ops += ops[name]

print(f"{optimised_ops} of {sum(ops.values())} ops are optimised")
assert sum(ops.values()) > 1.5 * BUDGET, "the model is too small to test the budget"
assert BUDGET / 2 < optimised_ops <= BUDGET
