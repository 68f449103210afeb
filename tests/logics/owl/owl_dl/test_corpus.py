"""Each ontology of the public corpus has the hierarchy that its index records."""

import csv
import hashlib
import json

import pytest

import support
from oracles.hierarchies import pairs_of

PARTS = 4


@pytest.mark.slow
@pytest.mark.parametrize("part", range(PARTS))
def test_the_recorded_hierarchies(part):
    folder = support.data("corpus")
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = [row for row in csv.DictReader(index, delimiter="\t") if row["digest"]]
    found, expected = {}, {}
    for row in rows[part::PARTS]:
        options = "-s", "owl-dl", "--format", "json", "--ignore-unsupported", "--lenient"
        report = json.loads(support.command("classify", folder / row["file"], *options).stdout)
        pairs = sorted(pairs_of(report))
        digest = hashlib.sha256(json.dumps(pairs).encode()).hexdigest()[:12]
        found[row["file"]] = report["complete"], len(report["unsatisfiable"]), len(pairs), digest
        expected[row["file"]] = True, int(row["unsatisfiable"]), int(row["pairs"]), row["digest"]
    assert found == expected
