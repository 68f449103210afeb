"""Every number that chooses between two ways of working, or ends a search, with its meaning.

A *limit* can make kgentail refuse an input or answer ``unknown``. Users can raise it, and the
message names it. A *threshold* changes only the speed, never a verdict or a row. Code reads it as
``thresholds.NAME`` at the time of use, so that tests can turn it down and send small inputs along
the paths of large ones. How much an explanation or a table shows is not decided here.
"""

import sys
from collections.abc import Mapping

DEFAULT_LIMITS: Mapping[str, int] = {
    # Input beyond one of these is refused.
    "nesting-depth": 10_000,  # brackets within each other, in a graph or a query
    "json-depth": 1_000,  # JSON values within each other
    "entity-expansion": 5_000_000,  # characters that XML entities add
    "decompressed-size": 16_000_000_000,  # bytes that one compressed file holds
    "compression-ratio": 500,  # those bytes, for each byte of the file
    "encoding-size": 100_000_000,  # literals in one formula
    "union-branches": 100_000,  # branches of a query, with its unions multiplied out
    # Beyond this the run stops, as at a time-out. The command has a default of its own.
    "memory": sys.maxsize,  # resident megabytes, with child processes
    # Beyond one of these the verdict is unknown, or the rows are marked as incomplete.
    "datatype-cases": 2_000,  # cases on datatype values, for one question under rdf and rdfs
    "chase-steps": 5_000_000,  # steps of the chase over the choices of a self-describing graph
    "model-size": 2_000_000,  # inclusions that one model of such a graph lists
    "finite-model-objects": 28,  # objects in a countermodel that SAT looks for
    "finite-model-slices": 60,  # slices of SAT solving that each size of countermodel gets
    "union-shapes": 256,  # sets of selected variables that the branches of a UNION combine to
    "union-cells": 20_000_000,  # cells in the candidate rows that hold only by cases across those
    "assumed-successors": 100,  # individuals that stand for a cardinality in a query's axiom
    "axiom-bindings": 4_000_000,  # bindings that are tried for an axiom with variables
    "predicate-pairs": 50_000,  # pairs that a variable predicate tests for differing
    "predicate-effort": 200_000,  # individuals that it assumes for one such kind of axiom
    "union-rows": 2_000,  # rows that are tried by cases over the axioms of a UNION
    "negation-levels": 2,  # levels of objects without a name that cases on a negation reach
    "folding-objects": 200_000,  # objects without a name in those, or in a Horn countermodel
    "counting-cases": 5_000,  # kinds of successor, or cases on their numbers, for one object
    "counted-neighbours": 1_000,  # named neighbours that one clause on a cardinality speaks of
    "invented-individuals": 64,  # objects without a name that nominals count, under owl-dl
    "countermodel-objects": 100_000,  # objects without a name in a model that owl-dl writes out
    "countermodel-rounds": 3,  # levels of its trees, for each type, before it counts as infinite
    "irregular-steps": 30_000,  # steps of automata in the class inclusions for irregular chains
    "irregular-pairs": 5_000_000,  # pairs of individuals that such chains list for one property
    "pattern-states": 20_000,  # states in the automaton of all the xsd:pattern facets together
    "pattern-overlaps": 500,  # sets of those patterns that one string can match, beyond one each
    "justification-conflicts": 8_000,  # conflicts in the searches for a smaller justification
    "rule-values": 1_000,  # values that recursive rules make with built-ins, under owl-dl
    "rule-value-size": 100_000,  # characters of one value that a built-in makes
    "polynomial-rounds": 32,  # cases that --polynomial tries, each by a chase, for one verdict
    "polynomial-width": 3,  # treewidth of the blank nodes that lean and diff map at once there
    "polynomial-contexts": 5_000,  # kinds of unnamed object that a parent's demands make there
    "polynomial-states": 100_000,  # states in the automaton of one non-simple property there
    "expression-depth": 64,  # OWL class expressions within each other
    "expression-size": 1_000_000,  # parts of one expression, with shared blank nodes spelled out
}

# After a time-out, or at the limit of memory

LAST_ATTEMPT_SECONDS = 0.25
"""The time that polynomial methods still get, to find the rows that a search was to add to."""

HAND_OVER_SECONDS = 1.0
"""The least time that is then left to join and print what has been proved."""

WRITTEN_ROWS_SECONDS = 0.5
"""Of that time, the matches of one pattern on the triples as written may take this much."""

MEMORY_DEFAULT_SHARE = 0.8
"""The command may use this share of the memory that the machine or its cgroup has."""

MEMORY_HEADROOM_SHARE = 0.125
"""After a stop, this share of the limit is allowed on top, to hand over or to ask again."""

MEMORY_SAMPLE_SECONDS = 0.01
"""Resident memory is sampled no more often than this."""

MEMORY_SAMPLING_SHARE = 0.01
"""Where a sample is slow, they are spaced so as to take this share of the time."""

MEMORY_BLIND_SECONDS = 0.1
"""They are never spaced further than this, and the command then interrupts code to take one."""

ANNOUNCED_CELLS = 1 << 19
"""Before arrays of this many numbers are made, the limit of memory is asked for room."""

# Arrays and bit sets

BITMAP_SORT_VALUES = 2048
"""Over this many dense values are made distinct with a bitmap, and not by sorting."""

BITMAP_SORT_SPREAD = 32
"""Values count as dense there if the greatest is below this many times their number."""

PYTHON_SORT_VALUES = 24
"""Fewer values than this are sorted by Python, which starts faster than NumPy."""

TABLE_LOOKUP_VALUES = 512
"""Over this many values are looked up in a direct table, and ordered by sorting packed keys."""

MEMBER_TABLE_SPREAD = 64
"""A direct table for membership may have this many entries for each value looked up."""

RANGE_TABLE_SPREAD = 8
"""A direct table of ranges may have this many entries for each value looked up."""

BITSET_ARRAY_MEMBERS = 16
"""The members of a bit set with this many are listed by NumPy."""

BITSET_BYTES_MEMBERS = 16
"""A bit set with this many members is built as bytes, and not by unions."""

# The store

SINGLE_LOOKUP_TEXTS = 32
"""Up to this many texts are looked up in the hash table one by one."""

INDEXED_PAIRS = 256
"""A relation with more pairs than this is searched through its index, and not scanned."""

GRID_CELLS = 1024
"""Up to this many pairs of a few subjects and a few objects are each looked up."""

GRID_PAIRS = 50_000
"""That is done in a relation with up to this many pairs, whose keys are quick to make."""

SCANNED_PAIRS_PER_LOOKUP = 16
"""One search through that index costs about as much as scanning this many pairs."""

HIERARCHY_SEARCH_STARTS = 4
"""The pairs of up to this many terms come from a search from each, without the interval index."""

HIERARCHY_ARRAY_EDGES = 512
"""A hierarchy with this many edges is searched with arrays, a level at a time."""

HIERARCHY_EDGES_PER_SEARCH = 512
"""One search by levels costs about as much as putting this many edges in a dictionary."""

HIERARCHY_SPARE_SEARCHES = 16
"""A hierarchy gets this many more searches by levels before that dictionary is built."""

HIERARCHY_PASSES = 16
"""A search by levels gives up after as many steps as this many passes over the hierarchy."""

HIERARCHY_LEVELS = 40
"""A search by levels gives up at this depth, since each level has a fixed cost."""

# Reading and writing

READ_BLOCK_BYTES = 1 << 22
"""Files are read in blocks of this size. With smaller ones, threads lose their gain to the
interpreter's lock.
"""

DECOMPRESSION_PIECE_BYTES = 1 << 14
"""A decompressor is fed this much at once, so that an extreme ratio is noticed early."""

HARMLESS_DECOMPRESSED_BYTES = 64_000_000
"""The limit on the compression ratio applies only beyond this much output."""

NTRIPLES_BULK_BYTES = 4096
"""A larger block of N-Triples is tokenised with arrays, and a smaller one line by line."""

READING_THREADS = 2
"""This many threads tokenise blocks."""

READING_BLOCKS_AHEAD = 4
"""The threads may be this many blocks ahead of the dictionary."""

TOKEN_WORDS = 32
"""Tokens of up to this many 8-byte words are deduplicated within their block."""

TOKEN_SHARE_COMPARED = 0.98
"""Only as many words are compared as cover this share of the tokens in a block."""

TOKEN_PROBES = 3
"""A token whose hash slot another has taken tries this many slots in all."""

RDF_XML_BULK_BYTES = 1 << 19
"""RDF/XML that is longer than this is cut into tags with arrays, where it is regular."""

OWL_TEMPLATE_CHARACTERS = 1 << 18
"""Longer OWL/XML or functional syntax is parsed once for each shape of axiom, if it is regular."""

JSON_PIECE_CHARACTERS = 1 << 16
"""The nesting of JSON is measured in pieces of this size."""

TURTLE_BULK_BYTES = 1 << 17
"""Turtle that is longer than this is cut into tokens with arrays, as far as it is regular."""

TURTLE_NATIVE_CHARACTERS = 8192
"""Longer Turtle goes to pyoxigraph. Our parser reads less before that is even imported."""

PARSED_TRIPLES_PER_BATCH = 8192
"""This many triples are taken from pyoxigraph at once."""

HARMLESS_ENTITY_FACTOR = 10
"""Entities may add this many times the document's length before their limit counts."""

WRITTEN_ROWS_PER_BATCH = 50_000
"""This many rows are turned into text at once."""

DIMACS_LINES_PER_BATCH = 10_000
"""This many lines of a formula are written at once."""

RDFLIB_ROWS_PER_BATCH = 2_000
"""This many rows become rdflib's terms between two looks at the deadline."""

# The matcher

SHARED_CANDIDATES = 1024
"""Equal candidate sets up to this size are one object, so that no semijoin is repeated."""

RECURRING_ATOMS = 16
"""A shape of atom with one variable is looked up once for all, if it occurs this often."""

PRUNING_SWEEPS = 8
"""Semijoin pruning stops after this many sweeps, short of a fixpoint."""

PRUNING_SURVIVORS = 0.95
"""It stops sooner if more than this share of the candidates survive a sweep."""

IMPLIED_PAIRS_LISTED = 1_000_000
"""An implied relation that may have more pairs than this is listed only for joined rows."""

IMPLIED_PAIRS_PER_TEST = 16
"""Those joins may make one row for each so many pairs. If they need more, it is listed whole."""

JOIN_ALWAYS_WIDTH = 3
"""Up to this treewidth, joins decide a query whatever they cost."""

JOIN_NEVER_WIDTH = 10
"""Beyond this treewidth, a query goes straight to SAT."""

JOIN_ROWS_PER_CLAUSE = 100
"""In between, joins may make this many rows for each row that SAT would have to encode."""

JOIN_SPARE_ROWS_TO_SELECT = 50_000_000
"""Joins get this many rows more where all answers are wanted."""

JOIN_SPARE_ROWS_TO_DECIDE = 200_000
"""Joins get this many rows more where one match is enough."""

GUESS_CANDIDATES = 2_000
"""If a variable has this many candidates, a greedy match is tried before any join."""

GUESS_VARIABLES = 16
"""The greedy match is tried on up to this many variables."""

JOIN_CELLS = 24_000_000
"""A join of more cells than this is split into blocks, if it would more than double the rows."""

JOIN_ORDERING_ROWS = 2_000
"""The order of joins is chosen by cost only among tables larger than this."""

JOIN_ORDERING_TABLES = 8
"""Up to this many tables are compared by cost."""

JOIN_UNSIZED_ROWS = 200
"""A join that is too small to be worth sizing counts as this many rows."""

JOIN_FILTER_TABLES = 64
"""The tables of a neighbour are tried as early filters only if it has fewer than this."""

# Encoding: simplifying the network

TRUTH_TABLE_CELLS = 4096
"""A constraint with up to this many cells is held as a truth table, and shared."""

CHOICE_COLUMNS = 3
"""A table that reads up to this many choices gets a column for each, in place of conditions."""

PYTHON_CONDITION_ROWS = 256
"""The conditions of up to this many rows are read in a Python loop."""

DOMINANCE_ROWS = 4096
"""The values of a variable are compared with each other only if no table of it has more rows."""

ELIMINATION_FACTORS = 20
"""A variable in more constraints than this is not eliminated."""

ELIMINATION_JOINT_VALUES = 1024
"""Nor is one whose neighbours have more joint values than this."""

ELIMINATION_CELLS = 1 << 20
"""Nor is one whose constraints, joined, have more cells than this."""

BUCKET_WIDTH = 6
"""A component up to this treewidth is turned into one condition on the choices."""

BUCKET_BOOLEAN_WIDTH = 3
"""This width applies instead where every variable has two values."""

BUCKET_BOOLEAN_CHOICES = 8
"""A Boolean network without conditions, over no more choices than this, need not be closed."""

BUCKET_FILTER_ROWS = 500
"""A larger join is filtered at once by the tables that it will meet later."""

BUCKET_ROWS_PER_ROW = 16
"""A component's joins may make this many rows for each of its own."""

BUCKET_SPARE_ROWS = 1_000_000
"""They may make this many more besides."""

PROJECTION_RESOLVENTS = 64
"""An unread choice is resolved away only if a rule then has at most this many variants."""

# Encoding: symmetry

SYMMETRY_ROWS = 200_000
"""Interchangeable values are looked for only if a pass over the tables costs at most this."""

SYMMETRY_EFFORT = 2_000_000
"""The search for them may look at this many rows in all."""

SYMMETRY_TABLE_COST = 1_000
"""Looking at a table at all counts as this many rows."""

PRECEDENCE_VARIABLES_PER_VALUE = 4
"""Value precedence is imposed on this many variables for each value."""

PIGEONHOLE_VALUES = 3
"""With more values than this, a clique of as many variables is told to use each value."""

CLIQUE_VERTICES = 4096
"""Cliques are looked for among this many vertices."""

CLIQUE_STEPS_PER_EDGE = 10
"""The search for a large clique may take this many steps for each end of an edge."""

CLIQUE_STEPS = 300_000
"""It may take this many steps in all."""

CLIQUE_SEARCH_VARIABLES = 4
"""This many interchangeable variables that must differ are solved as a clique."""

CLIQUES_TRIED = 20
"""After this many cliques fail the rest of the network, it goes to SAT instead."""

# Encoding: clauses

PAIRWISE_AT_MOST_ONE = 6
"""Up to this many values, at-most-one forbids each pair. Beyond, it uses a ladder."""

MINIMISED_TABLE_CELLS = 256
"""The conflict clauses of a table with up to this many cells are shortened and merged."""

SHARED_GATE_INPUTS = 16
"""Equal gates with up to this many inputs are made once."""

PREPROCESS_CLAUSES = 500_000
"""A larger formula comes from data and not from gadgets, and is not preprocessed."""

PREPROCESS_ROUNDS = 4
"""Preprocessing stops after this many rounds."""

PREPROCESS_RETRY_LITERALS = 16
"""When a clause up to this length changes, its variables are tried again."""

PREPROCESS_EFFORT_PER_LITERAL = 4
"""Bounded variable elimination may visit each literal this many times on average."""

PREPROCESS_SPARE_EFFORT = 500_000
"""It may visit this many literals more."""

# Solvers

# *Effort* stands in for time, so that a search can be repeated. Its unit is one propagation in
# CaDiCaL, and the weights below convert other work to that unit.

EFFORT_PER_CONFLICT = 150
"""A conflict counts as this much effort."""

EFFORT_PER_CALL = 100
"""A call of CaDiCaL, or one flip of local search, counts as this much effort."""

EFFORT_PER_DEMAND = 4
"""Testing a demand against a solution counts as this much effort."""

EFFORT_PER_GATE = 15
"""Building a gate of a refinement counts as this much effort."""

LOCAL_SEARCH_LITERALS_PER_EFFORT = 10
"""A flip of local search counts one more for each so many literals that it scores."""

SAT_SLICE_CONFLICTS = 200
"""A slice of CaDiCaL's search, between two looks at the deadline, starts at this many conflicts."""

SAT_SLICE_EFFORT = 250_000
"""After a slice with less effort than this the next is twice as long, and otherwise half."""

SAT_CLAUSES_PER_BATCH = 20_000
"""CaDiCaL is given this many clauses between two looks at the deadline."""

SUBPROCESS_SPARE_EFFORT = 800_000
"""A single SAT call moves to child processes after this much effort."""

SUBPROCESS_EFFORT_PER_CLAUSE = 25
"""It stays for this much more for each clause, since the children must read the formula anew."""

SUBPROCESS_CLAUSES = 1_000_000
"""A larger formula is solved in a child from the start, as only that can be stopped in time."""

PORTFOLIO_HEAD_START_SECONDS = 0.1
"""Under ``auto``, the portfolio starts no other solver before this time has passed."""

CEGAR_PLAIN_ROUNDS = 8
"""The 2-QBF solver starts its heuristics after this many refinements of a branch."""

CEGAR_IMPROVEMENT_SHARE = 0.6
"""Improving solutions may take this share of the effort spent on a branch and on the worlds."""

CEGAR_IMPROVEMENT_EFFORT = 1_250_000
"""The improvement of one solution stops after this much effort."""

CEGAR_LOCAL_SEARCH_SHARE = 0.25
"""Local search may take this share of the effort spent on a branch and on the worlds."""

GATE_EXTRACTION_CLAUSES = 200_000
"""Gates are looked for in a branch of up to this many clauses."""

GATE_TABLE_VARIABLES = 6
"""A gate with up to this many inputs is recognised by its truth table."""

LOCAL_SEARCH_NOISE = 0.12
"""Local search starts from the last world, with this share of its choices flipped."""

LOCAL_SEARCH_FLIPS = 50
"""It then makes up to this many greedy flips."""

LOCAL_SEARCH_BONUS = 0.3
"""A demand that a solution left unmet gains this share of its first weight."""

LOCAL_SEARCH_FADING = 0.05
"""In each round, weights move this share of the way back to their first values."""

# Reasoning by cases

CANDIDATE_ROWS_PER_FORMULA = 2_000
"""One formula tests up to this many candidate rows."""

CANDIDATE_ROWS_LEFT_SHARE = 0.75
"""They are halved if one countermodel leaves more than this share of them."""

RKG_FOLDED_TRIPLES = 5_000
"""Before reasoning by cases, a graph with up to this many triples may be folded into itself."""

RKG_FOLDED_NAMES = 12
"""That is tried only with this many names that the query lacks."""

RKG_FOLDED_PART_NAMES = 12
"""Up to this many connected names are moved together."""

RKG_ONE_FORMULA_ATOMS = 100
"""A query with more atoms than this, and than the schema has terms, gets all choices at once."""

RKG_INITIAL_CHOICES = 32
"""Up to this many indefinite terms are all choices from the first round."""

RKG_SATURATION_STEPS = 300_000
"""Adding all choices of a self-describing graph is given up after this many chase steps."""

RKG_WITNESS_DEPTH = 6
"""A graph that needs witnesses this far from a name is taken to need them without end."""

RKG_CHOICES_PER_ROUND = 8
"""A refinement adds at least this many choices beyond those that the match used."""

ATMS_LABEL_LITERALS = 4
"""A fact whose label has more literals than this gets a variable of its own."""

FINITE_MODEL_GROUNDINGS = 50_000
"""A branch with more assignments than this is ruled out one match at a time."""

FINITE_MODEL_ROUND_SLICES = 4
"""The search for a finite countermodel gets this many slices in each round of CEGAR."""

FINITE_MODEL_STEPS_PER_SLICE = 20_000
"""It gets one more for this many steps of that round's chase."""

# The OWL logics

PARTITION_JOIN_TERMS = 5
"""With up to this many terms in inequalities, each of their partitions is tested by joins."""

CONTAINMENT_SUBSET_PREDICATES = 10
"""The subsets of up to this many predicates are enumerated, to find the queries that may contain
one.
"""

REWRITING_OVERSHOOT = 20
"""Before it is minimised, a rewriting may exceed the limit on branches by this factor."""

FORK_ELIMINATION_CASES = 100
"""After this many subqueries, the compact model gives each individual nodes of its own."""

COMPACT_MODEL_NODES = 200_000
"""It does not if that could make more nodes than this."""

LOCAL_WALK_ROLES = 8
"""With fewer non-simple roles than this, counting inverses, their automata cost little."""

LOCAL_WALK_EDGES = 200_000
"""With more edges than this along the roles of chains, arrays do better than local walks."""

LOCAL_WALK_OBJECTS = 64
"""A component that is walked locally has up to this many individuals, and as many nulls."""

LOCAL_WALK_LEVELS = 4
"""Its trees are unfolded this deep before a role is left to its automaton."""

FOLDING_DEPTHS = (0, 1, 2, 3, 4, 6, 8, 16, 64)
"""To get a finite countermodel, the trees of a universal model are folded at these depths."""

ASSUMED_COPIES_PER_BATCH = 1 << 16
"""This many bindings of a query's axiom are assumed in one theory."""

ASSUMED_COPIES_PER_RUN = 200
"""Against the limit predicate-effort, a run costs this many copies beside its own."""

ASSUMED_COPIES_PER_DOUBLING = 200
"""Copies that may meet at a nominal make one another costly: so many add a copy's cost to each."""

NEGATION_SAMPLED_SHARES = (1.0, 1.0, 0.5, 0.5)
"""For each model that is sampled, the share of the choices that it tries to make true."""

NEGATION_SAMPLED_REST = 0.9
"""If sampled models leave less than this share of some rows, the rest is tried again unsplit."""

NEGATION_REPAIRS = 32
"""So often a sampled world may clash, and be repaired, before it is given up."""

NEGATION_INSTANCES_PER_ROUND = 20_000
"""A round adds choices for about this many instances of each negated atom."""

NEGATION_BRANCH_ATOMS = 16
"""In a longer branch, the instances of a negated atom are found from the atoms next to it alone."""

NEGATION_SINGLE_ROWS = 8
"""This many rows are tried one by one. More are first tried together, in one model."""

BOUND_ROLES = 4
"""Up to this many properties are put in the place of an axiom's variable one by one."""

CHECKED_CHASE_BINDINGS = 50
"""This many bindings of an axiom first go to the chase of the Horn axioms."""

SPELLED_SUCCESSORS = 3
"""Up to here even a logic that counts gets individuals for a cardinality in a query's axiom."""

EL_CLASSES = 500
"""The superclasses of this many classes are first sought for all at once, by the rules of EL."""

EL_ROUNDS = 1_000
"""That search gives up after this many rounds, since each has a fixed cost."""

EL_PAIRS_PER_CONCEPT = 200
"""It also gives up with this many pairs for each concept, where bit sets take less memory."""

REDUCED_AUTOMATON_STEPS = 1_000
"""The automaton of a role is reduced if it has at most this many steps. The cost is quadratic."""

UPPER_BOUND_UNIVERSALS = 1_000
"""With this many universal restrictions that can reach a successor, the upper bound comes first."""

UNSLICED_CONTEXTS_PER_KIND = 3
"""It also comes in once there are this many contexts for each class and existential restriction."""

SHARED_TREE_CLASSES = 20
"""The upper bound and specimens are used where the superclasses of this many are asked for."""

GOAL_DEAD_ENDS = 30
"""After this many failed cases for one object of a specimen, that is left to the search."""

SPECIMEN_DEAD_ENDS = 1_000
"""So is a specimen after this many for all its objects together."""

SPECIMEN_DATA_MODELS = 3
"""This many searches try to give the nominals what the classes ask of them."""

OWL_DL_AXIOMS_PER_ASSERTION = 10
"""With this many axioms for each assertion, they are not compiled again to leave the data out."""

OWL_DL_REMEMBERED_PREMISES = 8
"""For fewer assumed facts than this, it is remembered whether they have a model."""

OWL_DL_PAIRWISE_DISJOINT = 12
"""Up to this many disjoint classes exclude each other in pairs, and more by their numbers' bits."""

OWL_DL_SHARING_NODES = 64
"""From this many individuals on, those that are alike share one solution."""

OWL_DL_LARGE_GROUP = 8
"""For this many individuals that are alike, it pays to seek a solution or a proof that fits all."""

OWL_DL_QUIETENING_ROUNDS = 4
"""How often such a solution is sought anew, without the concepts that affect the neighbours."""

OWL_DL_SCANNED_AT_MOSTS = 32
"""An object with more at-most restrictions looks them up by the roles of its edges."""

OWL_DL_CACHED_LABELS = 50_000
"""What follows from a label, or from some cardinalities, is remembered for this many of them."""

OWL_DL_TRIED_TYPES = 32
"""So many of the latest types of a kind are tried below a new parent, before a search for one."""

OWL_DL_REPAIR_STEPS = 100
"""A repair of the last solution may look at so many clauses, before the SAT solver is called."""

OWL_DL_REPAIR_SHARE = 2
"""It may look at one more for so many variables, since the call takes time for each of those."""

OWL_DL_MERGES_PER_NEIGHBOUR = 16
"""Where a node has too many neighbours, about so many equalities for each are offered at once."""

OWL_DL_LISTED_VALUES = 64
"""Where there are keys, each value of a datatype with no more than this many is an individual."""

PATTERNS_CACHED = 1024
"""So many values of ``xsd:pattern`` are kept parsed, and so many of their character classes."""

PATTERN_CACHED_STEPS = 65_536
"""So many steps of their automata are kept, each for a state and a character."""

OWL_DL_LONGEST_DISJUNCTION = 128
"""A choice among more data values, or among more regions of them, is made group by group."""

OWL_DL_NOMINAL_GROWTH = 2
"""If a nominal needs more neighbours with names of their own, it gets this many times as many."""

OWL_DL_DENIALS_PER_ROUND = 200
"""Up to this many matches of a query are denied before the search goes on."""

OWL_DL_COMPOSED_TYPES = 40
"""Chains are composed over up to this many types, to bound the roles above a role."""

OWL_DL_TRANSITIVE_NODES = 32
"""The SAT solver is told that equality is transitive on the first so many nodes that it meets."""

OWL_DL_TRACED_ASSERTIONS = 5_000
"""With more assertions, a justification is sought near the query's terms, and not from cores."""

OWL_DL_KEPT_LEMMAS = 200_000
"""Once questions have left this many clauses and atoms behind, the ontology is compiled afresh."""

# Margins for data values. An unknown value is taken to be free only if its datatypes leave this
# much room. A larger margin is always safe and gives more unknowns, so tests never turn them down.

FEW_VALUES = 1 << 16
"""An unknown value among so few could be reasoned about by cases, which DL-Lite cannot do."""

QUERY_LITERALS = 1 << 16
"""More literals than a query has. The search wants so many values beyond those that it needs."""

HORN_SPARE_VALUES = 1 << 24
"""The Horn chase wants so many, since a new value must avoid the literals of every query too."""

# SPARQL, comparison and evidence

FUNCTION_CALLS_PER_BATCH = 10_000
"""A SPARQL function is called this many times between two looks at the deadline."""

PATH_SINGLE_STARTS = 8
"""The steps of a path from this many terms are always asked for term by term."""

PATH_PAIRS_PER_BATCH = 2_000_000
"""About how many pairs of a path with ``*`` or ``+`` are listed between two looks at the clock."""

PATH_ROWS_PER_QUESTION = 20_000
"""A question to a logic costs about as much as listing this many rows."""

DESCRIBED_SINGLE_TERMS = 16
"""DESCRIBE asks about this many terms one by one, before it takes the closure."""

DESCRIBED_TRIPLES_PER_TERM = 1_000
"""It asks about one more for each time that the graph has this many triples."""

BULK_ASSERTIONS = 8
"""From this many assertions of one class or property on, diff looks among all of its answers."""

LOCALITY_ALTERNATIVES = 16
"""A locality condition with more alternatives is weakened, which only makes modules larger."""

COLOUR_REFINEMENT_ROUNDS = 32
"""Colour refinement of blank nodes stops after this many rounds."""

REDUNDANCY_BATCH_TRIPLES = 500_000
"""One test for redundant triples adds about this many triples, or as many as the graph has."""

JUSTIFICATION_TESTS = 600
"""The search for a minimal justification stops after this many entailment tests."""

JUSTIFICATION_PASSES = 30
"""Where little can be dropped, it stops after about this many passes over the axioms."""

JUSTIFICATION_FIRST_AXIOMS = 16
"""In a module it tries this many axioms first, and then twice as many each time."""

JUSTIFICATION_HOPS = 12
"""It looks within this many hops of the query's terms before it takes the whole graph."""

NARROWED_BRANCH_ATOMS = 40
"""The explanation of a no finds the failing atoms of a branch up to this long."""

MINIMISED_PROOF_CASES = 6
"""A proof with up to this many cases may be read by a person, so spare assumptions are dropped."""

STRATEGY_STATED_TRIPLES = 256
"""A strategy may use all of a predicate's triples from the start, if it has at most this many."""

STRATEGY_ELIMINATION_TUPLES = 32
"""A strategy lets a variable follow its neighbours if they have at most this many joint values."""

STRATEGY_TABLE_GROWTH = 4
"""A strategy's table is written by the tuples it lacks, if it could have this many for each row."""

DERIVATION_FIRST_TRIPLES = 1024
"""The search for a derivation first runs on this many of the nearest triples."""

MISSPELLING_QUERY_TERMS = 100
"""This many of a query's unknown names are checked for misspelling."""

MISSPELLING_SCANNED_TERMS = 200_000
"""In a graph with more terms than this, only classes and properties are compared with them."""

MISSPELLING_COMPARED_TERMS = 5_000
"""Each is compared letter by letter with up to this many names."""
