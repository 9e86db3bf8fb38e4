"""Running an uploaded file through its importer, and keeping what the page needs to show."""

from collections.abc import Callable
from dataclasses import asdict, astuple
from typing import Any

import msgspec

from customers.actors import Actor
from customers.common.errors import NotAllowed, Refusal
from customers.files.problems import SHOWN, BadFile, Findings
from customers.files.source import Source
from customers.files.stored import local_copy
from customers.imports import Import
from customers.market import import_suppliers
from customers.models import Role
from transition.charges.reconciling.runs import reconcile
from transition.charges.schedules.importing import import_tariffs
from transition.charges.schedules.market_ids import import_tariff_ids
from transition.jobs import readings, shown
from transition.jobs.progress import Keep, Report
from transition.models import Job
from transition.workflow.effects.effect import Effect
from transition.workflow.effects.recording import recording
from transition.workflow.feeds.uploads import import_uploaded_messages
from transition.workflow.intake.register.importing import import_register
from transition.workflow.intake.suppliers.submissions import import_contacts
from transition.workflow.takeover.decision_file import import_decisions

Importer = Callable[[Source, dict[str, Any], Import], dict[str, Any] | None]


def _contacts(source: Source, options: dict[str, Any], run: Import) -> dict[str, Any]:
    receipt = import_contacts(source, run)
    return {"receipt": None if run.dry_run else receipt.pk}


def _extract(source: Source, options: dict[str, Any], run: Import) -> dict[str, Any]:
    kept, rows = reconcile(source, options["distributor"], run, options.get("opening", False))
    return {"differences": msgspec.to_builtins(rows[:SHOWN]), "reconciliation": None if run.dry_run else kept.pk}


IMPORTERS: dict[str, Importer] = {
    Job.Kind.REGISTER: lambda source, _, run: import_register(source, run),
    Job.Kind.READINGS: readings.take,
    Job.Kind.MESSAGES: lambda source, _, run: import_uploaded_messages(source, run),
    Job.Kind.TARIFF_IDS: lambda source, _, run: import_tariff_ids(source, run),
    Job.Kind.SUPPLIERS: lambda source, _, run: import_suppliers(source, run),
    Job.Kind.CONTACTS: _contacts,
    Job.Kind.DECISIONS: lambda source, _, run: import_decisions(source, run),
    Job.Kind.EXTRACT: _extract,
    Job.Kind.TARIFFS: lambda source, given, run: import_tariffs(source, given["distributor"], given["gsp_group"], run),
}


def work(job: Job, report: Report, keep: Keep = lambda _: None) -> dict[str, Any]:
    """A rehearsal goes on past bad rows, so that it can show them beside what would change."""
    if job.saved:
        return dict(job.saved)  # An earlier run saved it, and stopped before it could say so.
    actor = Actor.person(job.user)
    if not (actor.reach if job.kind == Job.Kind.CONTACTS else job.user.distributor_ids(Role.OFFICER)):
        raise NotAllowed("You no longer have the access that this upload needs.")
    result: dict[str, Any] = {}

    def run_once(left_out: set[str], check: Callable[[Effect], None]) -> None:
        nonlocal result
        result = _run(job, actor, report, keep, left_out, check)

    left_out = shown.as_shown(shown.digests_shown(job) if job.for_real else None, run_once)
    return result | shown.leave_out(job, left_out) if job.for_real and "refusal" not in result else result


def _run(
    job: Job, actor: Actor, report: Report, keep: Keep, left_out: set[str], check: Callable[[Effect], None]
) -> dict[str, Any]:
    findings, rehearsal, effect = Findings(progress=report), not job.for_real, Effect()
    skip_bad_rows = rehearsal or job.options.get("skip_bad_rows", False)

    def before_saving(_: Import) -> None:
        nonlocal effect
        effect = recorder.effect()
        if job.for_real:
            check(effect)
            keep(_outcome(run))

    run = Import(actor, rehearsal, skip_bad_rows, findings, is_preview=rehearsal)
    run.before_saving, run.left_out = before_saving, left_out
    try:
        with recording(actor, report) as recorder, local_copy(job.file, job.name) as source:
            more = IMPORTERS[job.kind](source, job.options, run) or {}
    except Refusal as refusal:
        offered = refusal.columns if isinstance(refusal, BadFile) else []
        return {"refusal": str(refusal), "columns": offered or _columns(findings), "remembered": _remembered(findings)}
    return more | _outcome(run) | (shown.store(job, effect.cases) if rehearsal else {})


def _outcome(run: Import) -> dict[str, Any]:
    findings = run.findings
    said = {table.labels for table in findings.tables if table.labels}
    return {
        "columns": _columns(findings),
        "remembered": _remembered(findings),
        "effects": findings.changes,
        "warnings": findings.warnings,
        # JSON objects lose their order in PostgreSQL.
        "tables": [{**asdict(table), "columns": list(table.columns.items())} for table in findings.tables[:SHOWN]],
        "counts": [(name, n) for name, n in run.counts.items() if n and name != "bad rows skipped"],
        "left": [(mpan, shown.HAS_CHANGED) for mpan in sorted(run.left_out)[: shown.NAMED]],
        "left_count": len(run.left_out),
        "bad_rows": findings.bad_rows,
        "problems": [astuple(problem) for problem in sorted(findings.problems, key=lambda p: (p.file, p.row))],
        "notes": [note for note in findings.notes if not any(map(note.endswith, said))][:SHOWN],
    }


def _remembered(findings: Findings) -> dict[str, Any]:
    said = [table.remembered for table in findings.tables]
    columns = {name: meaning for each in said for name, meaning in each.get("columns", {}).items()}
    return {name: answer for each in said for name, answer in each.items()} | {"columns": columns}


def _columns(findings: Findings) -> list[str]:
    return list(dict.fromkeys(heading for table in findings.tables for heading in table.columns))
