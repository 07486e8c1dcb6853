"""Builds `two_eps.js`, `one_eps.js` or `flow.js` with one of the blind faults."""

from importlib import import_module
from pathlib import Path

from tests.faults.blind import flow_faults, guarantees, one_eps_faults
from tests.support.patching import edited

FOLDER = Path(__file__).parent
CORRECT = ["node", str(FOLDER / "two_eps.js")]
CORRECT_ONE_EPS = ["node", str(FOLDER / "one_eps.js")]
CORRECT_FLOW = ["node", str(FOLDER / "flow.js")]
PROGRAMS = {"two-eps": CORRECT, "one-eps": CORRECT_ONE_EPS, "flow": CORRECT_FLOW}
ROUNDS = {
    file.stem: import_module(f"tests.faults.blind.{file.stem}").FAULTS
    for file in sorted(FOLDER.glob("round_*.py"))
}
FAULTS = {name: fault for faults in ROUNDS.values() for name, fault in faults.items()}
ONE_EPS_FAULTS = {f"one-eps-{name}": fault for name, fault in one_eps_faults.FAULTS.items()}
FLOW_FAULTS = {f"flow-{name}": fault for name, fault in flow_faults.FAULTS.items()}
GUARANTEE_FAULTS = {f"guarantee-{name}": fault for name, fault in guarantees.FAULTS.items()}
ALGORITHM_OF = {
    **dict.fromkeys(ONE_EPS_FAULTS, "one-eps"),
    **dict.fromkeys(FLOW_FAULTS, "flow"),
    **{name: fault["algorithm"] for name, fault in GUARANTEE_FAULTS.items()},
}


def algorithm_of(name):
    return ALGORITHM_OF.get(name, "two-eps")


def command(name, folder):
    fault = (FAULTS | ONE_EPS_FAULTS | FLOW_FAULTS | GUARANTEE_FAULTS)[name]
    file = Path(folder, f"{name}.js")
    file.write_text(edited(Path(PROGRAMS[algorithm_of(name)][-1]).read_text(), fault["edits"]))
    return ["node", str(file)]
