"""Runs mutmut on the algorithm core, in a folder of its own: `python -m scripts.mutate FOLDER`.

mutmut expects one source root, so the three are copied side by side. It needs `pip install mutmut`.
Afterwards `mutmut results` and `mutmut show NAME` in that folder show the survivors.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
CORE = ("flow", "two_eps", "scheduler", "placement", "single_flow", "one_eps")
CORE_OF_LEARN = ("collocation", "learn", "repair")
TESTS = (
    "tests/algorithms/test_algorithms.py",
    "tests/algorithms/test_learn.py",
    "tests/algorithms/test_learn_rules.py",
    "tests/fuzz/test_vectors.py",
    "tests/fuzz/test_machines.py::test_the_reference_keeps_every_claim",
)
FOLDERS = ("fuzz", "spec", "tests", "scripts", "docs", "examples", "proofs_notes")
CONFIGURATION = """
[tool.mutmut]
source_paths = ["flowpart"]
only_mutate = {mutated}
timeout_multiplier = 3.0
also_copy = {copied}
pytest_add_cli_args_test_selection = {tests}

[tool.pytest.ini_options]
pythonpath = ["."]
markers = ["deep", "longest"]
"""
# mutmut skips a decorated method, so the body of a transition gets a method of its own.
_TRANSITION = re.compile(r"(?: +@ensure.*\n)+ +def (\w+)(\(.*:\n)")
_DELEGATING = r"\g<0>        return self.\1_body(u, v, time)\n\n    def \1_body\2"


def main(folder: Path) -> None:
    packages = ("spec/flowpart_spec", "impl/flowpart", "fuzz/flowpart_fuzz")
    for part in (*packages, *FOLDERS):
        shutil.copytree(ROOT / part, folder / Path(part).name, dirs_exist_ok=True)
    mutated = [f"flowpart/_core/{name}.py" for name in (*CORE, *CORE_OF_LEARN)]
    for file in (folder / name for name in mutated):
        file.write_text(_TRANSITION.sub(_DELEGATING, file.read_text()))
    copied = ["flowpart_spec", "flowpart_fuzz", *FOLDERS]
    settings = CONFIGURATION.format(mutated=mutated, copied=copied, tests=list(TESTS))
    (folder / "pyproject.toml").write_text(settings)
    subprocess.run([Path(sys.executable).with_name("mutmut"), "run"], cwd=folder, check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
