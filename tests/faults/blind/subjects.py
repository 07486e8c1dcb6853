"""Builds `two_eps.js` or `one_eps.js` with one of the blind faults."""

from importlib import import_module
from pathlib import Path

from tests.faults.blind import one_eps_faults

FOLDER = Path(__file__).parent
CORRECT = ["node", str(FOLDER / "two_eps.js")]
CORRECT_ONE_EPS = ["node", str(FOLDER / "one_eps.js")]
ROUNDS = {
    file.stem: import_module(f"tests.faults.blind.{file.stem}").FAULTS
    for file in sorted(FOLDER.glob("round_*.py"))
}
FAULTS = {name: fault for faults in ROUNDS.values() for name, fault in faults.items()}
ONE_EPS_FAULTS = {f"one-eps-{name}": fault for name, fault in one_eps_faults.FAULTS.items()}


def command(name, folder):
    correct, faults = (CORRECT, FAULTS) if name in FAULTS else (CORRECT_ONE_EPS, ONE_EPS_FAULTS)
    source = Path(correct[-1]).read_text()
    for old, new in faults[name]["edits"]:
        assert source.count(old) == 1, (name, old)
        source = source.replace(old, new)
    file = Path(folder, f"{name}.js")
    file.write_text(source)
    return ["node", str(file)]
