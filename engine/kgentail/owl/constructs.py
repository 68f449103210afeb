"""The constructs that a logic can leave out. The words are for the user; code reads the member."""

from enum import StrEnum


class Construct(StrEnum):
    """What is to blame when a well-formed axiom is used in part, or not at all."""

    # Outside OWL 2 DL
    IRREGULAR_CHAIN = "an irregular property chain"
    NON_SIMPLE_ROLE = "a non-simple property that is counted, disjoint or tested for Self"
    FOREIGN_DATATYPE = "a datatype or a facet outside OWL 2"

    # Outside the Horn rules
    KEY = "a key"
    DISJUNCTION = "a disjunction"
    AT_MOST_ONE_NOT_HORN = "at most one of a class that is not Horn"
    AT_MOST_SEVERAL = "a maximum cardinality over 1"
    FACET_OR_UNKNOWN_DATATYPE = "a facet or an unknown datatype"
    VALUE_BY_CASES = "an unnamed value that needs reasoning by cases"
    EQUAL_TO_BUILT_IN = "an equality with a name of OWL's own"

    # Outside DL-Lite
    TRANSITIVITY = "transitivity"
    CHAIN = "a property chain"
    FACETS = "a datatype with facets"
    UNKNOWN_DATATYPE = "a datatype whose values are not known"
    VALUE_AMONG_FEW = "an unknown value of a datatype with few values"

    # A constructor on the wrong side of an inclusion
    INTERSECTION_AS_SUBCLASS = "an intersection as a subclass"
    COMPLEMENT_AS_SUBCLASS = "a complement as a subclass"
    SOME_AS_SUBCLASS = "a qualified existential restriction as a subclass"
    ALL_AS_SUBCLASS = "a universal restriction as a subclass"
    SELF_AS_SUBCLASS = "a self restriction as a subclass"
    AT_LEAST_AS_SUBCLASS = "a minimum cardinality as a subclass"
    AT_MOST_AS_SUBCLASS = "a maximum cardinality as a subclass"
    AT_MOST_OR_FUNCTIONAL_AS_SUBCLASS = "a maximum cardinality or functionality as a subclass"
    DATATYPE_AS_SUBCLASS = "a datatype as a subclass"
    UNION_AS_SUPERCLASS = "a union as a superclass"
    ENUMERATION_AS_SUPERCLASS = "an enumeration as a superclass"
    ALL_AS_SUPERCLASS = "a universal restriction as a superclass"
    SELF_AS_SUPERCLASS = "a self restriction as a superclass"
    AT_LEAST_AS_SUPERCLASS = "a minimum cardinality as a superclass"
    AT_MOST_OR_FUNCTIONAL_AS_SUPERCLASS = "a maximum cardinality or functionality as a superclass"
