"""Stores what the installed release writes and offers: `python -m tests.releases.pin COMMIT`.

Run it once for each release, in a checkout of that release.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from flowpart import ALGORITHMS
from tests.releases import surface
from tests.support import FLOWPART, ROOT

# The first requests pull, collide and stop a procedure; the rest overflow server 0.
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
INPUTS["roomy.csv"] = "process,server\n" + "".join(f"{p},{p // 10}\n" for p in range(30))
# One perfect partition is nearest at each merge, so that `ppl` has no choice.
INPUTS["lopsided.csv"] = "src,dst\n0,1\n1,10\n20,21\n11,21\n"
# At k = 2 on two servers, its second request breaks the learning restriction.
INPUTS["ring.csv"] = "src,dst\n" + "0,2\n2,1\n1,3\n3,0\n" * 3
INPUTS["follows.py"] = """class Follows:
    def __init__(self, setup):
        self.at, self.limit = list(setup.instance.home), setup.load_limit

    def serve(self, u, v):
        if self.at.count(self.at[v]) == self.limit:
            return {}
        self.at[u] = self.at[v]
        return {"moves": [(u, self.at[v])]}
"""
NUMBERED = "trace.csv -k 10 --servers 3"
LABELLED = "labels.csv -k 3 --placement placement.csv"
ROOMY = "-k 30 --placement roomy.csv"
RING = "ring.csv -k 2 --servers 2"
OWN = "--algorithm follows.py:Follows --augmentation 3/2 --timeout 60"
# No solver has a choice in any of these, so their results do not depend on its version.
RECORDS = {
    **{f"{name}.jsonl": f"run {NUMBERED} --algorithm {name} --epsilon 1/2" for name in ALGORITHMS},
    "repack.jsonl": f"run trace.csv {ROOMY} --algorithm repack",
    "repack-phases.jsonl": f"run trace.csv {ROOMY} --algorithm repack-phases",
    "ppl.jsonl": f"run lopsided.csv {ROOMY} --algorithm ppl --solver-nodes 1000",
    "crep-ring.jsonl": f"run {RING} --algorithm crep",
    "stop-at.jsonl": f"run {NUMBERED} --stop-at 6 --check full",
    "labels.jsonl.gz": f"run {LABELLED} --on-violation remote",
    "own.jsonl": f"run {NUMBERED} {OWN} --name mine --seed 7",
    "attack.jsonl": "attack --adversary path -k 16",
    "priced.jsonl": f"run {RING} --algorithm affinity --migration-cost 2",
}
PROOF = f"opt {RING} --time-limit 600 --schedule schedule.jsonl --certificate certificate.jsonl"
# A program that never moves, which release 0.3.0 recorded under the name two-eps.
STAND_IN = "attack --adversary path -k 16 --timeout 60 --record stand-in.jsonl"
# It fills every column of the format.
SWEEP = (
    "sweep -k 8,16 --algorithm two-eps,never --workload mixed,noisy --adversary path,colors "
    f"--trace ring.csv {OWN} --requests 60 --on-violation remote --solver-nodes 1000 --jobs 1 "
    "--migration-cost 1,3"
)
QUERIES = (
    *(f"verify {record}" for record in (*RECORDS, "forged.jsonl")),
    "verify two-eps.jsonl --level exact",
    "verify schedule.jsonl --certificate certificate.jsonl",
    "verify crep-ring.jsonl --level paper",
    "run labels.jsonl.gz --algorithm never --on-violation remote --check off",
    "run labels.csv -k 9 --columns dst,src --bipartite --skip-incomplete",
    f"run {LABELLED} --on-violation remote --placement-columns 1,2 --placement-header",
    f"opt {LABELLED} --time-limit 600",
    f"opt {NUMBERED} --time-limit 600 --with-reading",
    f"compare {NUMBERED} --epsilon 1/2 --time-limit 600",
    f"compare {RING} --time-limit 600",
    f"compare {NUMBERED} --algorithm never {OWN} --time-limit 600",
    "compare labels.csv -k 2 --servers 9 --algorithm never,two-eps --on-violation remote",
    "attack --adversary gap -k 11",
    "attack --adversary colors -k 32 --algorithm never",
    "attack --adversary ring -k 6 --servers 4",
    "attack --adversary pivot -k 5 --servers 3 --algorithm never",
    "attack --adversary doubling -k 16 --servers 5",
    f"attack --adversary path -k 8 {OWN}",
    "attack --adversary search -k 2 --max-length 3 --budget 600",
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
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    for name, contents in INPUTS.items():
        (folder / name).write_text(contents)
    store("records.json", {name: result(c, "--record", name) for name, c in RECORDS.items()})
    flowpart(folder, PROOF)
    flowpart(folder, STAND_IN, "--", sys.executable, "stays.py")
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
