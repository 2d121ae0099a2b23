from collections import Counter

from tests.support import ROOT


def test_no_folder_has_more_than_sixteen_modules():
    tops = ("tamis", "verify", "backends", "reductions", "tests", "benchmarks")
    counts = Counter(path.parent for top in tops for path in (ROOT / top).rglob("*.py"))
    assert len(counts) > 30 and not [folder for folder, count in counts.items() if count > 16]
