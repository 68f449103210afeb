"""Hi(Horn-SROIQ): Horn-SROIQ in which a name is a class, a role and an individual at once.

The logic is Gu's (Meta-Modeling Extension of Horn-SROIQ and Query Answering). In order:

    tbox     the axioms are compiled, once, into Horn rules over numbered concepts
    chase    the rules are applied to the ABox, and equal names become equal classes and roles;
             the result is the canonical (universal) model, which assumptions can extend
    query    the combined approach: match in a finite, compact model, and eliminate forks
"""
