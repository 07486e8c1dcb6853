"""Builds `two_eps.js` with one of the blind faults."""

from importlib import import_module
from pathlib import Path

FOLDER = Path(__file__).parent
CORRECT = ["node", str(FOLDER / "two_eps.js")]
ROUNDS = {
    file.stem: import_module(f"tests.faults.blind.{file.stem}").FAULTS
    for file in sorted(FOLDER.glob("round_*.py"))
}
FAULTS = {name: fault for faults in ROUNDS.values() for name, fault in faults.items()}


def command(name, folder):
    source = (FOLDER / "two_eps.js").read_text()
    for old, new in FAULTS[name]["edits"]:
        assert source.count(old) == 1, (name, old)
        source = source.replace(old, new)
    file = Path(folder, f"{name}.js")
    file.write_text(source)
    return ["node", str(file)]
