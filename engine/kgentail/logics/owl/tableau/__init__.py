"""OWL 2 DL under the direct semantics: the chase for the Horn part, and SAT for the cases.

    tbox       the axioms become clauses over one object, and restrictions with concepts as fillers
    search     a model is grown from what the chase knows; each failure teaches a clause
    models     what the search found, a separate check of it, and its facts for the matcher
    questions  queries, hierarchies and justifications, each put to the search as assumptions

A yes comes only from a refutation, and a no only from a model that the check has accepted.
"""
