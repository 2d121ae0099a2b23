"""Two jobs against one, the memory of a batch of many tiny instances, and the cost of a report on many records."""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

import tamis
from benchmarks.measure import TAMIS, prepare, run, table


def speedup(folder: Path, seed: int) -> None:
    tamis.generate("cnf-random", folder / "hard", {"variables": 230, "ratio": 4.6}, seed=seed, count=24)
    seconds = [
        run([*TAMIS, "batch", folder / "hard", "-o", folder / f"jobs-{jobs}.jsonl", "--jobs", jobs]).seconds
        for jobs in (1, 2)
    ]
    table(["instances", "one job (s)", "two jobs (s)", "ratio"], [[24, *seconds, seconds[0] / seconds[1]]])


def memory(folder: Path, seed: int) -> None:
    """The resident memory of the command and of its workers, as the records of one batch pile up."""
    total = 10_000
    tamis.generate("network-a", folder / "tiny", seed=seed, count=total)
    output = folder / "tiny.jsonl"
    output.touch()
    process = subprocess.Popen(
        [*TAMIS, "batch", folder / "tiny", "-o", output, "--jobs", "2"], stdout=subprocess.DEVNULL
    )
    command, rows, done, started = psutil.Process(process.pid), [], 0, time.perf_counter()
    with open(output, "rb") as records:
        for mark in (1000, 5000, 9500):
            while done < mark and process.poll() is None:
                time.sleep(0.02)
                done += records.read().count(b"\n")
            sizes = [one.memory_info().rss / 2**20 for one in (command, *command.children(recursive=True))]
            rows.append([mark, time.perf_counter() - started, sizes[0], sum(sizes[1:])])
    process.wait()
    table([f"records of {total:,}", "seconds", "command (MB)", "workers and guards (MB)"], rows)


def report(folder: Path) -> None:
    """The records of the tiny instances, again under one label after another."""
    records = [json.loads(line) for line in (folder / "tiny.jsonl").read_text().splitlines()]
    results, page, rows = folder / "copies.jsonl", folder / "report.html", []
    for labels in (1, 10):
        copies = (record | {"label": str(label)} for label in range(labels) for record in records)
        results.write_text("".join(json.dumps(copy) + "\n" for copy in copies))
        made = run([*TAMIS, "report", results, "-o", page])
        laid_out = page.read_text().count("<tr>")
        rows.append([labels * len(records), made.seconds, made.megabytes, page.stat().st_size / 2**20, laid_out])
    table(["records", "report (s)", "command (MB)", "page (MB)", "table rows laid out"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    prepare(one_core=False)
    with tempfile.TemporaryDirectory() as scratch:
        speedup(Path(scratch), arguments.seed)
        memory(Path(scratch), arguments.seed)
        report(Path(scratch))
