"""Data values in the clausal form: a concept for each datatype, and one for each region of values.

A value lies in just one region, and that settles its datatypes. A finite region limits how many
neighbours in it an object can have. If it is small enough for that to matter, its literals become
nominals, so that a value without a name is never one of them.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from kgentail.datatypes.facets import Restricted
from kgentail.datatypes.partition import Partition, Region
from kgentail.logics.owl.horn.chase.values import DataValues
from kgentail.logics.owl.tableau.tbox.clausal_form import (
    ANY_ROLE,
    OBJECT,
    TOP,
    VALUE,
    ClausalForm,
    Counting,
)
from kgentail.logics.owl.tableau.tbox.origins import NO_AXIOM, Origin
from kgentail.owl.expressions import (
    Datatype,
    Expression,
    OneOf,
    Role,
)
from kgentail.owl.ontology import Ontology
from kgentail.owl.restricted import restricted
from kgentail.owl.sorts import MemberSort
from kgentail_kernel import arrays, thresholds
from kgentail_kernel.arrays import Ids

_SORTS = {MemberSort.EITHER: TOP, MemberSort.OBJECT: OBJECT, MemberSort.VALUE: VALUE}
_TRUTH_VALUES = 2


class DataRanges:
    """The datatypes, literals and nominals of one clausal form.

    A *node* is an individual or a literal, by its term's number, or something without a name that
    every model has, by a number from ``new_node``.
    """

    def __init__(self, form: ClausalForm, ontology: Ontology) -> None:
        self._form, self._ontology = form, ontology
        self.values = DataValues(ontology)
        self.terms = len(ontology.graph.terms)
        """The nodes from this number on are no terms."""
        self.nodes = self.terms
        """A number above every node."""
        self.regions: list[tuple[Ids, int]] = []
        """Sets of nodes that are data values, each with the concept of its region."""
        self.unnamed: list[int] = []
        """The nodes for values that no literal names, which all differ."""
        self.unexplored: list[int] = []
        """The concepts of the regions that are not known to have any value."""
        self.datatypes: dict[int, Datatype] = {}
        """The datatype of each concept that stands for one."""
        self._concepts: dict[Restricted, int] = {}
        self._nominals: dict[int, int] = {}
        self.roles = ontology.sorts.data_roles
        """The data properties."""
        self.open_values = self._find_open_values()
        """What stands for a data value, but not for a known one."""

    def new_node(self) -> int:
        """A node of which nothing is known yet."""
        self.nodes += 1
        return self.nodes - 1

    def nominal(self, node: int) -> int:
        """The concept of which a node is the only member."""
        if node not in self._nominals:
            self._nominals[node] = self._form.new_concept()
            self._form.nominals[self._nominals[node]] = node
        return self._nominals[node]

    def concept(self, datatype: Datatype) -> int | None:
        """The concept of a datatype, or None if its values are not known."""
        if datatype == Datatype(self._ontology.vocabulary["rdfs:Literal"]):
            return self._form.classes.setdefault(datatype.name, VALUE)
        if isinstance(values := restricted(datatype, self._ontology), str):
            return None
        if values not in self._concepts:
            self._concepts[values] = self._form.new_concept()
            self.datatypes[self._concepts[values]] = datatype
        if not datatype.facets:
            self._form.classes[datatype.name] = self._concepts[values]
        return self._concepts[values]

    def has(self, datatype: Datatype) -> bool:
        """Whether a datatype has a concept already. One with facets may hold a borrowed term."""
        return not datatype.facets and datatype.name in self._form.classes

    def is_scarce(self, literal: int) -> bool:
        """Whether a model may be forced to use the value of a literal that the ontology lacks."""
        value = self.values.literals.value(literal)
        return (
            value is None or self._partition.room(value) <= self._needed + thresholds.QUERY_LITERALS
        )

    @property
    def _needed(self) -> int:
        """The most unnamed values that one object needs, and the open ones. Questions add more."""
        return self._form.values_sought + len(self.open_values)

    def sort(self, expression: Expression) -> int:
        """``VALUE`` for a data range, ``OBJECT`` for a class, and ``TOP`` if it could be either."""
        return _SORTS[self._ontology.sorts.of(expression, self._is_literal)]

    def is_datatype(self, name: int) -> bool:
        """Whether a name is a datatype, built in or of the user's own."""
        return self._ontology.sorts.is_datatype(name)

    def sort_along(self, role: Role, filler: Expression) -> int:
        """The sort of the neighbours along a role that are in a filler."""
        return self.sort(filler) or _SORTS[self._ontology.sorts.along(role, filler)]

    def is_listed_value(self, expression: Expression) -> bool:
        """Whether an expression enumerates literals."""
        return isinstance(expression, OneOf) and all(map(self._is_literal, expression.members))

    def exclusive(self, concepts: Sequence[int], origin: Origin) -> None:
        """Make some concepts disjoint. Many are told apart by the bits of their numbers."""
        form = self._form
        if len(concepts) <= thresholds.OWL_DL_PAIRWISE_DISJOINT:
            for pair in combinations(concepts, 2):
                form.imply(frozenset(pair), (), origin)
            return
        for place in range((len(concepts) - 1).bit_length()):
            digits = form.new_concept(), form.new_concept()
            form.imply(frozenset(digits), (), origin)
            for number, concept in enumerate(concepts):
                form.imply(frozenset([concept]), (digits[number >> place & 1],), NO_AXIOM)

    def grouped(self, concepts: Sequence[int]) -> tuple[int, ...]:
        """A short disjunction for a long one, so that no label is tested against all of that.

        Each new concept is equivalent to the union of its group. The old concepts trigger it, so
        this is only for a clausal form on which no search has begun.
        """
        form, most = self._form, thresholds.OWL_DL_LONGEST_DISJUNCTION
        while len(concepts) > most:
            groups = [tuple(concepts[at : at + most]) for at in range(0, len(concepts), most)]
            concepts = [form.new_concept() for _ in groups]
            for union, group in zip(concepts, groups, strict=True):
                form.imply(frozenset([union]), group, NO_AXIOM)
                for member in group:
                    form.imply(frozenset([member]), (union,), NO_AXIOM)
        return tuple(concepts)

    def finish(self, compared: bool) -> None:
        """Add the regions. ``compared`` says that keys or rules can tell values apart."""
        form, literals = self._form, self.values.distinct
        compared = compared or bool(len(self.open_values))
        for name in self.values.stated:
            self.concept(Datatype(name))
        partition = self._partition = Partition(list(self._concepts))
        ranges = list(self._concepts.values())
        members = self._place(partition, literals)
        # Regions with room come first, so that the search tries them first.
        regions = sorted(partition.regions, key=lambda region: -region.spare)
        concepts = [form.new_concept() for _ in regions]
        within: list[list[int]] = [[] for _ in ranges]
        for region, concept in zip(regions, concepts, strict=True):
            form.imply(frozenset([concept]), (VALUE,), NO_AXIOM)
            for number in region.inside:
                form.imply(frozenset([concept]), (ranges[number],), NO_AXIOM)
            for number in region.inside | region.unexplored:
                within[number].append(concept)
            self._fill(region, concept, members.get(region, arrays.EMPTY), compared)
        form.imply(frozenset([VALUE]), self.grouped(concepts), NO_AXIOM)
        self.exclusive(concepts, NO_AXIOM)
        for inner, parts in zip(ranges, within, strict=True):
            form.imply(frozenset([inner]), tuple(parts), NO_AXIOM)
            form.imply(frozenset([inner]), (VALUE,), NO_AXIOM)

    def _place(self, partition: Partition, literals: Ids) -> dict[Region, Ids]:
        """The literals of each region. Without facets on strings, those are sorted unparsed."""
        if not self._concepts:
            return {partition.regions[0]: literals}
        found: defaultdict[Region, list[int]] = defaultdict(list)
        for literal in literals.tolist():
            value = self.values.literals.value(literal)
            assert value is not None
            found[partition.place(value)].append(literal)
        return {region: arrays.ids(members) for region, members in found.items()}

    def _fill(self, region: Region, concept: int, literals: Ids, compared: bool) -> None:
        form = self._form
        self.regions.append((literals, concept))
        most_listed = thresholds.OWL_DL_LISTED_VALUES if compared else _TRUTH_VALUES
        if not region.exact or region.spare > max(self._needed, most_listed):
            form.spare_values[concept] = region.spare
            if region.unexplored:
                self.unexplored.append(concept)
            return
        named, spare = literals.tolist(), int(region.spare)
        if spare <= most_listed:
            listed, spare = [self.new_node() for _ in range(spare)], 0
            self.regions.append((arrays.ids(listed), concept))
            self.unnamed += listed
            named += listed
        rest = [form.new_concept()] if spare else []
        form.imply(frozenset([concept]), (*rest, *map(self.nominal, named)), NO_AXIOM)
        for unnamed in rest:
            form.spare_values[unnamed] = spare
            form.add_at_most(Counting(TOP, spare, ANY_ROLE, unnamed))

    def _is_literal(self, node: int) -> bool:
        return node < self.terms and self._ontology.graph.terms.text(node)[0] == '"'

    def _find_open_values(self) -> Ids:
        """The literals of unknown datatypes, and the blank nodes that are values and no more."""
        ontology = self._ontology
        unknown = arrays.difference(ontology.literals, self.values.fixed)
        return arrays.union([unknown, ontology.blank_values])
