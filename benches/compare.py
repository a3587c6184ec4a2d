#!/usr/bin/env python3
"""Compare rsglob with SCIP or Ipopt on a folder of .nl files, and hold both against MINLPLib's .solu file.

    pip install pyscipopt casadi
    benches/compare.py FOLDER --solu minlplib.solu --rsglob target/release/rsglob --plot solved.svg

Times are wall seconds: the whole process for rsglob, reading and solving for the peer. A search stops at a relative gap
of 1e-4 or an absolute gap of 1e-6. Ipopt runs once from the model's start point, and ignores integrality.
The exit status is 1 if an answer of rsglob contradicts the .solu file.
"""

import argparse
import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

RELATIVE_GAP, ABSOLUTE_GAP, FEASIBLE = 1e-4, 1e-6, 1e-6
SCIP_CLAIMS = {"optimal": "solved", "gaplimit": "solved", "infeasible": "infeasible", "unbounded": "unbounded"}
GAPS = ("point gap", "bound gap")
PROOFS = ("solved", "infeasible", "unbounded")


@dataclass
class Run:
    claim: str
    seconds: float
    nodes: int = 0
    sign: int = 1  # -1 for a maximisation
    objective: float | None = None
    bound: float | None = None


@dataclass
class Known:
    """What the .solu file says of one instance."""

    primal: float | None = None
    dual: float | None = None
    infeasible: bool = False


def read_solu(path: Path) -> dict[str, Known]:
    known: dict[str, Known] = {}
    for kind, name, *values in filter(None, map(str.split, path.read_text().splitlines())):
        entry = known.setdefault(name, Known())
        entry.infeasible |= kind == "=inf="
        if kind in ("=opt=", "=best="):
            entry.primal = float(values[0])
        if kind in ("=opt=", "=bestdual="):
            entry.dual = float(values[0])
    return known


def run_rsglob(model: Path, args: argparse.Namespace) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        options = [
            f"timelim={args.time}",
            f"mipgap={RELATIVE_GAP}",
            f"mipgapabs={ABSOLUTE_GAP}",
            "threads=1",
            "outlev=0",
        ]
        start = time.perf_counter()
        subprocess.run(
            [args.rsglob, model, *options, *args.option, f"report={report}"], capture_output=True, check=False
        )
        seconds = time.perf_counter() - start
        if not report.exists():
            return Run("failure", seconds)
        data = json.loads(report.read_text())
    sign = -1 if data["sense"] == "maximize" else 1
    return Run(data["result"], seconds, data["statistics"]["nodes"], sign, data["objective"], data["bound"])


def run_peer(model: Path, args: argparse.Namespace) -> Run:
    """In a process of its own, which a crash or an overrun cannot take the comparison down with."""
    command = [sys.executable, __file__, "--child", args.peer, str(model), str(args.time)]
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=2 * args.time + 10, check=True).stdout
    except subprocess.SubprocessError:
        return Run("failure", args.time)
    return Run(**json.loads(output.splitlines()[-1]))


def solve_by_scip(path: str, limit: float) -> Run:
    import pyscipopt  # type: ignore[import-not-found, import-untyped, unused-ignore]

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/time": limit, "limits/gap": RELATIVE_GAP, "limits/absgap": ABSOLUTE_GAP})
    start = time.perf_counter()
    scip.readProblem(path)
    scip.optimize()
    run = Run(SCIP_CLAIMS.get(scip.getStatus(), "limit"), time.perf_counter() - start, scip.getNTotalNodes())
    run.sign = -1 if scip.getObjectiveSense() == "maximize" else 1
    run.objective, run.bound = scip.getObjVal() if scip.getNSols() else None, scip.getDualbound()
    return run


def solve_by_ipopt(path: str, limit: float) -> Run:
    import casadi  # type: ignore[import-not-found, import-untyped, unused-ignore]

    start = time.perf_counter()
    model = casadi.NlpBuilder()
    model.import_nl(path)
    settings = {"print_level": 0, "max_wall_time": limit, "bound_relax_factor": 0, "constr_viol_tol": 1e-7}
    solver = casadi.nlpsol("ipopt", "ipopt", model, {"ipopt": settings, "expand": True})
    result = solver(x0=model.x_init, lbx=model.x_lb, ubx=model.x_ub, lbg=model.g_lb, ubg=model.g_ub)
    run = Run("limit", time.perf_counter() - start)
    # CasADi negates an objective that is to be maximised.
    run.sign = -1 if b"\nO0 1" in Path(path).read_bytes() else 1
    rows = zip(model.g_lb, result["g"].elements(), model.g_ub, strict=True)
    if all(lower - FEASIBLE <= value <= upper + FEASIBLE for lower, value, upper in rows):
        run.objective = run.sign * float(result["f"])
    return run


PEERS = {"SCIP": solve_by_scip, "Ipopt": solve_by_ipopt}


def contradiction(run: Run, known: Known) -> str:
    def passes(value: float | None, limit: float | None, gaps: float) -> bool:
        if value is None or limit is None:
            return False
        return run.sign * (value - limit) > gaps * RELATIVE_GAP * max(abs(limit), abs(value), 0.1)

    if known.infeasible and run.objective is not None:
        return "a solution of an infeasible model"
    if run.claim == "infeasible" and known.primal is not None:
        return "infeasible, but a solution is known"
    if passes(run.bound, known.primal, 1):
        return f"the bound {run.bound} cuts off {known.primal}"
    if passes(known.dual, run.objective, 10):
        return f"the objective {run.objective} passes the bound {known.dual}"
    return ""


def gaps(run: Run, known: Known) -> tuple[float, float]:
    """How far the point and the bound fall short of the best known value, from 0 to 1. One that is missing counts 1."""

    def shortfall(value: float | None, sign: int) -> float:
        if run.claim in PROOFS:
            return 0.0
        if value is None or known.primal is None or math.isinf(value):
            return 1.0
        return min(1.0, max(0.0, sign * (value - known.primal)) / max(abs(value), abs(known.primal), 0.1))

    return shortfall(run.objective, run.sign), shortfall(run.bound, -run.sign)


def shifted_mean(times: list[float], limit: float) -> float:
    """The geometric mean with a shift of one second. An unsolved instance counts as the limit."""
    return math.exp(statistics.fmean(math.log(min(seconds, limit) + 1) for seconds in times)) - 1


def plot(times: dict[str, list[float]], limit: float) -> str:
    """Instances solved against time, as SVG."""
    first, count = 1e-3, max(map(len, times.values()))

    def x(seconds: float) -> float:
        return 60 + 560 * math.log(max(seconds, first) / first) / math.log(limit / first)

    def y(solved: int) -> float:
        return 320 - 300 * solved / count

    parts = ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 370" font-family="sans-serif" font-size="13">']
    parts.append('<rect width="640" height="370" fill="white"/>')
    for tick in (10.0**power for power in range(-3, 6) if 10.0**power <= limit):
        parts.append(f'<path d="M{x(tick):.1f} 20V320" stroke="#ddd"/>')
        parts.append(f'<text x="{x(tick):.1f}" y="338" text-anchor="middle">{tick:g}</text>')
    for solved in range(0, count + 1, max(1, 10 ** (len(str(count)) - 1) // 2)):
        parts.append(f'<path d="M60 {y(solved):.1f}H620" stroke="#ddd"/>')
        parts.append(f'<text x="52" y="{y(solved) + 4:.1f}" text-anchor="end">{solved}</text>')
    parts.append('<text x="340" y="360" text-anchor="middle">seconds</text>')
    parts.append(f'<text transform="translate(16 170) rotate(-90)" text-anchor="middle">solved, of {count}</text>')
    for place, ((name, seconds), colour) in enumerate(zip(times.items(), ("#0072b2", "#d55e00"), strict=False)):
        finished = sorted(value for value in seconds if value <= limit)
        steps = "".join(f"H{x(value):.1f}V{y(rank + 1):.1f}" for rank, value in enumerate(finished))
        parts.append(f'<path d="M60 320{steps}H620" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(f'<text x="72" y="{44 + 18 * place}" fill="{colour}">{name}: {len(finished)}</text>')
    return "\n".join([*parts, "</svg>\n"])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solu", type=Path, help="known values, in MINLPLib's format")
    parser.add_argument("--rsglob", default="rsglob", help="the executable")
    parser.add_argument("--peer", choices=[*PEERS, "none"], default="SCIP", help="the other solver (default SCIP)")
    parser.add_argument("--time", type=float, default=10, help="seconds for one run (default 10)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--option", action="append", default=[], metavar="KEY=VALUE", help="for rsglob")
    parser.add_argument("--csv", type=Path, help="write each run to this file")
    parser.add_argument("--plot", type=Path, help="draw instances solved against time in this SVG file")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    models = sorted(args.folder.glob("*.nl"))
    if not models:
        sys.exit(f"no .nl file in {args.folder}")
    known = read_solu(args.solu) if args.solu else {}
    runners = {"rsglob": run_rsglob} | ({args.peer: run_peer} if args.peer in PEERS else {})
    times: dict[str, list[float]] = {solver: [] for solver in runners}
    rows = []
    with ThreadPoolExecutor(args.jobs) as pool:
        pairs = pool.map(lambda model: [run(model, args) for run in runners.values()], models)
        for model, runs in zip(models, pairs, strict=True):
            line = f"{model.stem:30}"
            for solver, run in zip(times, runs, strict=True):
                fault = contradiction(run, known.get(model.stem, Known()))
                is_solved = run.claim in PROOFS and not fault and run.seconds <= args.time
                times[solver].append(run.seconds if is_solved else math.inf)
                shortfalls = dict(zip(GAPS, gaps(run, known.get(model.stem, Known())), strict=True))
                rows.append({"name": model.stem, "solver": solver, **asdict(run), **shortfalls, "fault": fault})
                line += f" | {solver} {run.seconds:7.3f} s {fault or run.claim:10}"
            print(line, flush=True)
    for solver, seconds in times.items():
        solved, mean = sum(map(math.isfinite, seconds)), shifted_mean(seconds, args.time)
        own = [row for row in rows if row["solver"] == solver]
        faults, points = sum(bool(row["fault"]) for row in own), sum(row["objective"] is not None for row in own)
        print(f"{solver}: {solved} of {len(models)} solved, {faults} contradictions, shifted mean {mean:.3f} s")
        means = [f"mean {gap} {statistics.fmean(row[gap] for row in own):.1%}" for gap in GAPS if known]
        print(f"{solver}: {points} with a point", *means, sep=", ")
    if args.peer == "SCIP":
        ratios = [ours / theirs for ours, theirs in zip(*times.values(), strict=True) if math.isfinite(ours + theirs)]
        print(f"median ratio of the times where both solve: {statistics.median(ratios or [math.nan]):.3f}")
    if args.csv:
        with args.csv.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    if args.plot:
        args.plot.write_text(plot(times, args.time))
    return any(row["fault"] for row in rows if row["solver"] == "rsglob")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        print("\n" + json.dumps(asdict(PEERS[sys.argv[2]](sys.argv[3], float(sys.argv[4])))))
    else:
        sys.exit(main())
