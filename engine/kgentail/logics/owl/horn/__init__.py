"""The Horn part of an ontology, which `hi-horn` and `owl-dl` both stand on. In order:

tbox     the axioms are compiled, once, into Horn rules over numbered concepts
chase    the rules are applied to the ABox; the result is the canonical (universal) model,
         which assumptions can extend
query    the combined approach: match in a finite, compact model, and eliminate forks
theory   all of that as a ``Theory``
"""
