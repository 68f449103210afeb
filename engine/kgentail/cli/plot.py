"""``kgentail plot``"""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from kgentail.cli.terminal import Status
from kgentail.errors import Error, InputWarning, missing_extra
from kgentail.io.output import check_destination, writing
from kgentail.io.source.text import read_text
from kgentail.lab.results import contradiction, grouped, parse_records

_FORMATS = ("png", "svg", "pdf")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="RESULTS", help="what bench wrote")
    add("-o", "--output", required=True, metavar="FILE", help="FILE.png, FILE.svg or FILE.pdf")
    add("--quiet", action="store_true", help="show no warnings")
    add = parser.add_argument_group("panels, which can be combined").add_argument
    add("--cactus", action="store_true", help="instances solved within each time (the default)")
    add("--against", metavar="PARAMETER", help="share entailed and median time by a parameter")
    add(
        "--versus",
        nargs=2,
        action="append",
        default=[],
        metavar="SOLVER",
        help="one solver's time against another's; may be repeated",
    )


def run(arguments: Namespace) -> Status:
    check_destination(arguments.output, arguments.files)
    if (kind := Path(arguments.output).suffix.lower()[1:]) not in _FORMATS:
        raise Error(f"{arguments.output}: the name must end in .png, .svg or .pdf")
    try:
        import matplotlib
    except ImportError:
        raise missing_extra("plot", "plot") from None
    from kgentail.lab.plots import draw

    read = [record for path in arguments.files for record in parse_records(read_text(path), path)]
    records = list({(record.problem, record.solver): record for record in read}.values())
    if not records:
        raise Error(f"{', '.join(arguments.files)}: there are no results")
    if repeats := len(read) - len(records):
        _warn(f"{repeats} runs are repeated; the last of each is drawn")
    for runs in grouped(records, lambda record: record.problem).values():
        if clash := contradiction(runs):
            _warn(f"CONTRADICTION {clash}")
    against = arguments.against and arguments.against.replace("-", "_")
    cactus = arguments.cactus or not (against or arguments.versus)
    with matplotlib.rc_context({"text.parse_math": False}):  # a $ in a name is no formula
        figure = draw(records, cactus, arguments.versus, against or None)
        with writing(arguments.output, arguments.files) as stream:
            figure.savefig(stream, format=kind, dpi=120)
    return Status.YES


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)
