from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from customers.common.errors import Refusal
from customers.files.problems import Findings
from customers.files.source import Source
from transition.charges.cdcm.model import Result, run
from transition.charges.cdcm.scenario import Comparison, Scenario, compare
from transition.charges.cdcm.structure import Tariff
from transition.charges.setting import effects, results
from transition.charges.setting.cells import parse_tariff
from transition.charges.setting.input_file import read_inputs
from transition.charges.setting.moves_file import read_moves
from transition.charges.setting.sheets import Sheet, as_text, as_workbook
from transition.charges.setting.template import empty_workbook
from transition.charges.setting.workings import workings
from transition.management.base import Part4Command, parsed
from transition.management.setting_charges import for_programs, write
from transition.project.database import prepare_database

_FORMATS = ("table", "csv", "json", "xlsx")


class Command(Part4Command):
    help = "Sets a year's tariffs by the CDCM, and shows what moves between tariffs do to them. It needs no set-up."
    uses_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("inputs", nargs="?", metavar="INPUTS", help="A year's inputs, as CSV or a workbook.")
        parser.add_argument("--format", choices=_FORMATS, help="By default, the output's ending, or else table.")
        parser.add_argument("--output", metavar="FILE")
        parser.add_argument("--template", nargs="?", const="", metavar="FILE", help="Write an empty workbook.")
        parser.add_argument("--explain", metavar="TARIFF", help="Show how its rates are built up, after any moves.")
        scenario = parser.add_mutually_exclusive_group()
        scenario.add_argument("--moves", metavar="FILE", help="Run again with these volumes moved between tariffs.")
        scenario.add_argument("--caseload", metavar="ID", help="Run again with this distributor's expected moves.")

    def handle(self, *args: Any, **options: Any) -> None:
        output = options["output"]
        if options["template"] is not None:
            self._write_template(options["template"] or output or options["inputs"] or "cdcm-inputs.xlsx")
            return
        file_format = _format(options)
        explained = parsed("--explain", options["explain"], parse_tariff)
        findings = Findings()
        result = run(read_inputs(Source.at(options["inputs"]), findings))
        scenario = _scenario(options, findings)
        comparison = None if scenario is None else compare(result, scenario)
        self.show(findings)
        if file_format == "xlsx":
            write(output, as_workbook(_sheets(result, comparison, explained)))
        elif output:
            write(output, f"{_text(result, comparison, explained, file_format)}\n".encode())
        else:
            self.stdout.write(_text(result, comparison, explained, file_format))
        if output or file_format != "table":
            self.note(f"{results.MODELLED} {as_text(_reconciliation(result, comparison))}")

    def _write_template(self, path: str) -> None:
        if Path(path).suffix.lower() != ".xlsx":
            raise Refusal(f"The template is a workbook, so its name must end in .xlsx, which {path} does not.")
        # It may have been filled in.
        write(path, empty_workbook(), overwrite=False)
        self.note(f"Wrote {path}. Fill it in, and run: part4 cdcm {path}")


def _format(options: dict[str, Any]) -> str:
    output = options["output"]
    if not options["inputs"]:
        raise Refusal("Name a file of inputs, or use --template to get an empty one.")
    if output and Path(output).resolve() in [Path(options[n]).resolve() for n in ("inputs", "moves") if options[n]]:
        raise Refusal(f"{output} is being read, so the results cannot go in it.")
    ending = Path(output or "").suffix.lower().lstrip(".")
    file_format: str = options["format"] or (ending if ending in _FORMATS else "table")
    if file_format == "xlsx" and not output:
        raise Refusal("A workbook needs a file to go in. Name one with --output.")
    return file_format


def _scenario(options: dict[str, Any], findings: Findings) -> Scenario | None:
    if options["moves"] is not None:
        return read_moves(Source.at(options["moves"]), findings)
    if options["caseload"] is None:
        return None
    # Imported here, as nothing else in this command needs the cases.
    from transition.charges.pricing.caseload import Caseload

    prepare_database()
    caseload = Caseload(options["caseload"], timezone.localdate())
    for note in caseload.notes:
        findings.note(note)
    return caseload.scenario()


def _reconciliation(result: Result, comparison: Comparison | None) -> Sheet:
    return results.reconciliation(result, comparison.after) if comparison else results.reconciliation(result)


def _sheets(result: Result, comparison: Comparison | None, explained: Tariff | None) -> list[Sheet]:
    first = [results.explanation(comparison.after if comparison else result, explained)] if explained else []
    if comparison:
        return [*first, *effects.every_sheet(comparison)]
    return [*first, results.tariffs(result), results.reconciliation(result), *workings(result)]


def _text(result: Result, comparison: Comparison | None, explained: Tariff | None, file_format: str) -> str:
    fields: Sequence[str]
    if explained:
        fields = results.EXPLANATION_FIELDS
        sheets = [results.explanation(comparison.after if comparison else result, explained)]
    elif comparison:
        fields = effects.RATE_FIELDS
        sheets = [effects.rate_changes(comparison), effects.bills(comparison)]
        sheets.append(effects.volume_changes(comparison.scenario))
    else:
        fields, sheets = results.FIELDS, [results.tariffs(result)]
    if file_format != "table":
        return for_programs(fields, sheets[0].rows, file_format)
    return "\n\n".join(map(as_text, [*sheets, _reconciliation(result, comparison)]))
