"""Why a verdict holds: explanations, pictures and certificates. Nothing here knows a logic.

Deciding keeps no record of its steps, so that it costs nothing unless evidence is asked for.
Afterwards a logic's ``explain`` and ``certify`` work it out, with the parts that are offered here:

- ``justifications`` finds a minimal set of axioms from verdicts alone, and ``explain`` words it.
- ``proof`` holds a proof by cases, which ``case_tree`` words and ``certificate`` writes.
- ``countermodels`` words a no.
- All of them give an ``Explanation``, which ``render`` turns into text or a picture.
"""
