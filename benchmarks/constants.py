"""Hunts the lemmas of each variant in examples/constants.py, for the table in docs/variants.md.

Run `python -m benchmarks.constants [NAME...]`. It saves the trace of each failure in
examples/broken. The hunts give the same result on every machine.
"""

import sys
import tempfile
from pathlib import Path

import flowpart
from examples import constants

BROKEN = Path(constants.__file__).parent / "broken"
# After the hunt for all bounds, each of these gets one of its own: Lemmas 6.1, 6.13 and 6.15.
CLOSER_LOOKS = ("coloured_cluster_within_2k", "mono_cases_bounded", "schedule_category_bounded")
VARIANTS = {
    name: variant
    for name, variant in vars(constants).items()
    if getattr(variant, "__module__", None) == constants.__name__ and not name.startswith("_")
}


def hunted(name: str) -> str:
    """What the hunts find, in one line. They end with the first that breaks a lemma."""
    variant, trace = VARIANTS[name], BROKEN / f"{name}.jsonl"
    trace.unlink(missing_ok=True)
    for score in (None, *(CLOSER_LOOKS if issubclass(variant, flowpart.TwoEps) else ())):
        with tempfile.TemporaryDirectory() as folder:
            found = flowpart.hunt(variant, score, failures=folder)
            if failure := found.failure:
                trace.write_bytes(Path(failure["file"]).read_bytes())
                broken = ", ".join(row["statement"] for row in found.rows if row["broken"])
                first = f"{failure['claim']} ({failure['statement']}) at {failure['request']}"
                return f"{name}: {first}, by the hunt for {score or 'all'}, which broke {broken}"
    return f"{name}: none"


if __name__ == "__main__":
    BROKEN.mkdir(exist_ok=True)
    for wanted in sys.argv[1:] or VARIANTS:
        print(hunted(wanted), flush=True)
