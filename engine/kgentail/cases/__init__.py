"""Reasoning by cases: does the query match in every world?

A logic describes its cases as an ``abstraction``. ``cegar`` decides a query from that, and
``certain_rows`` finds the answers between two bounds. There are two ways to make an abstraction:

- ``tabled``, from conditional tables (``ctables``), which ``grounding`` turns into a 2-QBF;
- ``assumptions``, from a chase that can be run under assumptions, about which lemmas are learnt.
"""
