"""What tamis is compared with on networks: a plain Z3 model, and GQR.

`python -m benchmarks.qualitative.peers FILE` runs the Z3 model on the first network of a file.
"""

import sys
from pathlib import Path

import tamis
from benchmarks.measure import Run, run
from reductions.common.seeded import Seeded
from reductions.qualitative import families
from reductions.qualitative.model import Network, triples

PLAIN_Z3 = [sys.executable, "-m", "benchmarks.qualitative.peers"]

_MEANINGS = {
    "<": "(< {e} {S})",
    "m": "(= {e} {S})",
    "o": "(and (< {s} {S}) (< {S} {e}) (< {e} {E}))",
    "s": "(and (= {s} {S}) (< {e} {E}))",
    "d": "(and (< {S} {s}) (< {e} {E}))",
    "f": "(and (< {S} {s}) (= {e} {E}))",
    "=": "(and (= {s} {S}) (= {e} {E}))",
}
_CONVERSES = {">": "<", "mi": "m", "oi": "o", "si": "s", "di": "d", "fi": "f"}


def plain_z3(network: Network) -> str:
    """One disjunct for each base relation, on Z3's default solver. It goes in as text, which is the quickest way."""
    import z3

    def holds(one: str, name: str, other: str) -> str:
        if name in _CONVERSES:
            return holds(other, _CONVERSES[name], one)
        return _MEANINGS[name].format(s=f"s{one}", e=f"e{one}", S=f"s{other}", E=f"e{other}")

    lines = [f"(declare-const s{x} Int) (declare-const e{x} Int) (assert (< s{x} e{x}))" for x in network.nodes]
    for one, names, other in triples(network):
        lines.append(f"(assert (or {' '.join(holds(one, name, other) for name in names)}))")
    solver = z3.Solver()
    solver.from_string("\n".join(lines))
    return str(solver.check())


def gqr(binary: Path, calculus: str, path: Path, limit: float) -> tuple[list[str], Run]:
    """GQR's verdicts, with its best splitting set. It finds its calculi in `$GQR_DATA_DIR`."""
    ran = run([binary.resolve(), "c", "-C", calculus, "-c", "horn", path], limit)
    verdicts = [{"1": "sat", "0": "unsat"}[line[-1]] for line in ran.output.splitlines() if line[-3:] in (": 0", ": 1")]
    if not verdicts and not ran.timed_out:
        raise SystemExit(f"GQR gave no verdict; is GQR_DATA_DIR set? It said: {ran.output.strip()}")
    return verdicts, ran


def model_a(seed: str, nodes: int, degree: float, calculus: str = "allen") -> str:
    """The text of a network in which each base relation is in a label with probability 1/2."""
    header, rest = families.model_a(Seeded(seed), calculus, nodes, degree, 0.5).text.split("\n", 1)
    return f"{header} #A({nodes},{degree})\n{rest}"


def parsed(text: str, calculus: str = "allen") -> Network:
    network = tamis.parse(text, "csp", calculus=calculus)
    assert isinstance(network, Network)
    return network


if __name__ == "__main__":
    print(plain_z3(parsed(Path(sys.argv[1]).read_text())))
