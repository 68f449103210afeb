"""RDFS read in classical logic (Delfino, Lenzerini and Poggi, DL 2025); see docs/rkg.md.

``logic`` tries the ``chase`` and two extreme ``models`` first. If those do not decide, it hands an
``abstraction`` over some ``choices`` to the CEGAR driver, with ``refinement`` to add more.
``proof`` works out explanations and certificates afterwards.
"""
