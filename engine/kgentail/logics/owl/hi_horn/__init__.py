"""Hi(Horn-SROIQ): Horn-SROIQ in which a name is a class, a role and an individual at once.

The logic is Gu's (Meta-Modeling Extension of Horn-SROIQ and Query Answering). In order:

    roles, normalisation    axioms become ``rules``
    contexts                what the rules say of any object with given concepts
    chase                   what they say of the individuals, in bulk
    model                   equal names become equal classes and roles, to a fixpoint
    folding, walks, facts   the universal model, folded into finite facts
    unravelling             queries on the model itself, by the matcher on the folding
"""
