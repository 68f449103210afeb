"""The W3C's test manifests, and results in a form that can be compared."""

from collections import Counter
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import rdflib

import support

MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QT = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")


def entries(suite):
    manifest = rdflib.Graph().parse(support.data(suite) / "manifest.ttl")
    listed = manifest.items(next(manifest.objects(None, MF.entries)))
    return [manifest.resource(entry) for entry in listed]


def path(resource):
    return Path(url2pathname(urlparse(resource.identifier).path))


def outcome(result):
    """No expected result has two blank nodes, so their labels need not be matched."""
    if result.type == "ASK":
        return result.askAnswer
    return Counter(
        frozenset(
            (name, "blank" if isinstance(term, rdflib.BNode) else term)
            for name, term in row.asdict().items()
        )
        for row in result
    )
