"""Stores what the installed release writes and offers: `python -m tests.releases.pin COMMIT`.

Run it once for each release, in a checkout of that release.
"""

import json
import subprocess
import sys
from pathlib import Path

from flowpart import ALGORITHMS
from tests.releases import surface
from tests.support import FLOWPART, ROOT

# The first requests pull, collide and stop an instance; the rest overflow server 0.
TRACE = "0-10 10-1 0-1 1-20 2-21 2-22 2-23 3-11 3-12 4-24 4-25 4-4 5-13 5-14 0-20 6-7"
INPUTS = {
    "trace.csv": "src,dst\n" + "".join(p.replace("-", ",") + "\n" for p in TRACE.split()),
    "labels.csv": "src,dst\nweb,db\ndb,Zoë\nZoë,=cache\nweb,db\nqueue,=cache\n",
    "placement.csv": "process,server\nweb,r1\nqueue,r1\ndb,r2\n=cache,r2\nZoë,r3\n",
    "forged.jsonl": '{"format":"flowpart-run","version":1,"algorithm":"never","k":1,"servers":2,'
    '"epsilon":"1/4","home":[0,1]}\n{"pair":[0,1]}\n{"end":true,"requests":1,"cost":0}\n',
    "stays.py": 'import sys\n\nfor line in sys.stdin:\n    print(\'{"type":"ready"}\' if "init" in '
    'line else \'{"type":"step"}\', flush=True)\n',
}
NUMBERED = "trace.csv -k 10 --servers 3"
LABELLED = "labels.csv -k 3 --placement placement.csv"
# No solver has a choice in any of these, so their results do not depend on its version.
RECORDS = {
    **{
        f"{name}.jsonl": f"run {NUMBERED} --algorithm {name} --epsilon 1/2"
        for name in ALGORITHMS
        if name != "repack"
    },
    "repack.jsonl": "run trace.csv -k 30 --algorithm repack --placement roomy.csv",
    "stop-at.jsonl": f"run {NUMBERED} --stop-at 6 --check full",
    "labels.jsonl.gz": f"run {LABELLED} --on-violation remote",
    "attack.jsonl": "attack --adversary path -k 16",
}
INPUTS["roomy.csv"] = "process,server\n" + "".join(f"{p},{p // 10}\n" for p in range(30))
SWEEP = "sweep -k 8,16 --algorithm two-eps,never --workload mixed --adversary path,colors --jobs 1"
QUERIES = (
    *(f"verify {record}" for record in (*RECORDS, "forged.jsonl")),
    "run labels.jsonl.gz --algorithm never --on-violation remote --check off",
    f"opt {LABELLED} --time-limit 600",
    f"opt {NUMBERED} --time-limit 600",
    f"compare {NUMBERED} --epsilon 1/2 --time-limit 600",
    "compare labels.csv -k 2 --servers 9 --algorithm never,two-eps --on-violation remote",
    "attack --adversary gap -k 11",
    "attack --adversary colors -k 32 --algorithm never",
)
CONFORM = "conform --json --only paper --only edge/no-requests --timeout 60 --failures failure"


def flowpart(folder, command, *more):
    done = subprocess.run([*FLOWPART, *command.split(), *more], cwd=folder, capture_output=True)
    return done.returncode, done.stdout.decode()


def pin(folder):
    def store(name, value):
        (folder / name).write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n")

    def result(command, *more):
        status, out = flowpart(folder, f"{command} --json", *more)
        return {"command": command, "status": status, "json": json.loads(out)}

    folder.mkdir()
    for name, contents in INPUTS.items():
        (folder / name).write_text(contents)
    store("records.json", {name: result(c, "--record", name) for name, c in RECORDS.items()})
    store("queries.json", [result(command) for command in QUERIES])
    flowpart(folder, f"{SWEEP} -o sweep.csv")
    verdict = json.loads(flowpart(folder, CONFORM, "--", sys.executable, "stays.py")[1])
    cases = {n: flowpart(folder, f"conform --list --algorithm {n}")[1].split() for n in ALGORITHMS}
    claims = json.loads(flowpart(folder, "claims --json")[1])
    keys = {
        "conform": list(verdict),
        "failed case": list(verdict["cases"][0]),
        "statement": list(claims[0]),
    }
    store("reports.json", {"sweep": SWEEP, "conform": CONFORM, "keys": keys, "cases": cases})
    store("options.json", surface.options())
    store("names.json", surface.names((ROOT / "docs" / "library.md").read_text()))


if __name__ == "__main__":
    pin(Path(__file__).parent / sys.argv[1])
