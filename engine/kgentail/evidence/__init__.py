"""Why a verdict holds: explanations, pictures and certificates.

Deciding keeps no record of its steps, so that it costs nothing unless evidence is asked for.
Everything here is worked out afterwards, from the little that a ``Decision`` holds.

- ``proofs`` finds the cases of a yes under ``simple`` and ``rkg``, with ``worlds``,
  ``derivations`` and ``reuse``. ``minimal`` finds what a yes rests on under the other logics.
  Both look only at the part of the graph that ``relevance`` offers.
- ``telling`` makes a ``explanation`` of that, which ``text`` and ``drawing`` present.
- ``certificate`` writes what ``kgentail.checker`` reads.
"""
