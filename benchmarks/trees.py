"""The tables of Dao's section 6.2, beside Z3 and cvc5 on the same formulas.

The thesis's times are from a 350 MHz Pentium II. Z3 has finite trees only and gets them; cvc5 gets codatatypes. Both
are asked only whether there is a solution, while tamis writes out all of them. Once one has failed on a family, its
larger members are not tried.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import tamis
from backends.formats.native.trees import Script
from benchmarks.measure import TAMIS, prepare, run, table, timed
from reductions.common.seeded import Seeded
from reductions.trees import families
from reductions.trees.language.query import Query
from verify.oracles import ask

DATA = Path(__file__).parent.parent / "data" / "trees"
THESIS = {
    "game 1": {1: 0.0, 2: 0.01, 3: 0.01, 4: 0.02, 5: 0.03, 10: 0.3, 20: 4.27, 40: 89.87, 80: 3841.22},
    "game 2": {1: 0.15, 2: 0.36, 3: 0.61, 4: 0.84, 5: 1.18, 10: 5.97, 20: 236.35, 40: None},
    "game 3": {1: 0.04, 2: 0.07, 3: 0.11, 4: 0.17, 5: 0.21, 10: 0.6, 20: 2.89, 40: 30.18, 80: None},
    "game 1, finite trees": {10: 0.28, 20: 4.06, 40: 86.15, 60: 668.84, 80: None},
    "huge": {1: 0.0, 2: 0.01, 3: 0.23, 4: None},
    "birthday": {0: 0.0},
    "zebra": {0: 8.69},
}
PEERS = ("z3-default", "z3-qsat", "cvc5")


def numeral(n: int) -> str:
    return "".join("fg"[step % 2] + "(" for step in range(n, 0, -1)) + "0" + ")" * n


def successor(n: int) -> str:
    return "s(" * n + "0" + ")" * n


def problem(family: str, k: int) -> tuple[str, set[str] | None]:
    """The text, and its solutions where they have a closed form."""
    if family == "huge":
        return families.huge(Seeded(0), k).text, {successor((1, 2, 4, 16, 65536)[k] - 1)}
    if not family.startswith("game"):
        return (DATA / f"{family}.tree").read_text(), None
    game = int(family[5])
    winning = {
        1: (successor(i) for i in range(3 * k) if i % 3),
        2: (f"c({numeral(i)}, {numeral(j)})" for i in range(2 * k) for j in range(2 * k - i) if (i + j) % 2),
        3: (f"c({numeral(i)}, 0)" for i in range(1, 2 * k, 2)),
    }
    return "theory finite.\n" * ("finite" in family) + families.game(Seeded(0), game, k).text, set(winning[game])


def ours(
    text: str, solutions: set[str] | None, limit: float, encoding: str = "rewrite"
) -> tuple[dict[str, Any], float]:
    """The record, and the peak memory. The solved form must be the closed form, where there is one."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "query.tree").write_text(text)
        flags = ["--json", "--encoding", encoding, "--timeout", limit, "--memory", 4000]
        done = run([*TAMIS, "solve", *flags, Path(folder, "query.tree")])
    record = json.loads(done.output)
    if record["status"] != "unknown" and (
        record["status"] != "sat"
        or (solutions and set(record["solved_form"].replace("X = ", "").split(" | ")) != solutions)
    ):
        raise SystemExit(f"a wrong answer to:\n{text}")
    return record, done.megabytes


def solving(record: dict[str, Any]) -> object:
    """The seconds for reading and solving, or why there is no answer."""
    seconds = record["seconds"]
    return record["cause"] if record["status"] == "unknown" else sum(seconds.values()) - seconds["check"]


def rows(limit: float, peer_limit: float, largest: bool) -> Iterator[list[object]]:
    for family, times in THESIS.items():
        trying = {peer for peer in PEERS if find_spec(peer.partition("-")[0]) and "finite" not in family}
        for k, thesis in times.items():
            if (family, k) == ("huge", 4) and not largest:
                continue
            text, solutions = problem(family, k)
            query = tamis.parse(text, "tree")
            assert isinstance(query, Query)
            peers: list[object] = []
            for peer in PEERS:
                if peer not in trying:
                    peers.append("")
                    continue
                ask(peer, "", peer_limit)  # Loading the library is not timed.
                question = Script(replace(query, finite=peer != "cvc5"), query.formula).text()
                answer, seconds = timed(lambda: ask(peer, question, peer_limit))  # noqa: B023
                peers.append(seconds if answer == "sat" else answer)
                trying -= {peer} if answer != "sat" else set()
            record, megabytes = ours(text, solutions, limit)
            check = record["seconds"]["check"] if record["checked"] else "unchecked"
            yield [
                family,
                k or "",
                record.get("count", ""),
                solving(record),
                check,
                megabytes,
                *peers,
                "" if thesis is None else thesis,
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=120, help="seconds for tamis on each formula")
    parser.add_argument("--peer-timeout", type=float, default=3, help="seconds for Z3 and cvc5 on each formula")
    parser.add_argument("--largest", action="store_true", help="also solve huge[4]")
    parser.add_argument("--seed", type=int, default=0, help="has no effect: these formulas are fixed")
    arguments = parser.parse_args()
    prepare()
    header = ["formula", "k", "solutions", "tamis (s)", "check (s)", "tamis (MB)", *(f"{peer} (s)" for peer in PEERS)]
    header.append("thesis, at 350 MHz (s)")
    table(header, rows(arguments.timeout, arguments.peer_timeout, arguments.largest))


if __name__ == "__main__":
    main()
