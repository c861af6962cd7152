"""Settings of the lit tests; lit.site.cfg.py in the build folder loads them."""

import os

import lit.formats

config = globals()["config"]
config.name = "ppl-mlir"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mlir", ".ppl", ".test"]
config.excludes = ["Inputs", "unit", "fuzz"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = os.path.join(config.build_dir, "test", "output")
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(config.build_dir, folder) for folder in ("bin", "test/bin")]
    + [config.llvm_tools_dir, os.environ["PATH"]]
)
config.environment["ASAN_OPTIONS"] = "allow_user_poisoning=0"
config.substitutions += [
    ("%source", os.path.dirname(config.test_source_root)),
    ("%build", config.build_dir),
    ("%cxx", config.cxx),
]
config.available_features.update(config.features)
