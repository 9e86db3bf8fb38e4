"""Starting, running and tidying jobs."""

import logging
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.files import File
from django.db.models import F, Q
from django.utils import timezone

from customers.common.errors import Refusal
from customers.common.retrying import is_lost_database, through_outage
from customers.models import User
from transition.jobs import lease
from transition.jobs.progress import SILENCE, Report, reporting
from transition.models import Job

log = logging.getLogger(__name__)

#: How long an upload that was never saved, or that had bad rows, is kept.
KEPT_FOR = timedelta(7)


def create(
    kind: str,
    user: User,
    options: dict[str, Any],
    file: "File[bytes] | None" = None,
    *,
    preview: bool = False,
    status: Job.Status = Job.Status.WAITING,
) -> Job:
    """An upload is always rehearsed first, and other work is if `preview` says so."""
    now, for_real = timezone.now(), not (file or preview)
    job = Job(kind=kind, user=user, created_at=now, due_at=now, options=options, for_real=for_real, status=status)
    if file:
        job.name = (file.name or "upload")[-255:]
        job.file.save(f"uploads/{job.pk}", file, save=False)
    job.save()
    return job


def again(job: Job, options: dict[str, Any], for_real: bool) -> None:
    """Save a job that has been rehearsed, or rehearse it with other options."""
    ready = [Job.Status.REHEARSED] if for_real else [Job.Status.REHEARSED, Job.Status.REFUSED]
    waiting = Job.objects.filter(Q(name="") | ~Q(file=""), pk=job.pk, status__in=ready)
    afresh = {"attempts": 0, "due_at": timezone.now(), "saved": {}, "version": F("version") + 1}
    if not waiting.update(status=Job.Status.WAITING, options=job.options | options, for_real=for_real, **afresh):
        raise Refusal(f"That {'upload' if job.name else 'change'} has already been dealt with.")


def discard(job: Job) -> None:
    if Job.objects.filter(pk=job.pk, status__in=[Job.Status.REHEARSED, Job.Status.REFUSED]).delete()[0]:
        job.file.delete(save=False)


def run_waiting() -> int:
    lease.recover()
    for old in Job.objects.filter(created_at__lt=timezone.now() - KEPT_FOR):
        old.file.delete(save=False)
        old.delete()
    return sum(map(run, Job.objects.filter(status=Job.Status.WAITING).order_by("created_at")))


def run(job: Job) -> bool:
    """False if another worker has it."""
    if (taken := lease.take(job)) is None:
        return False
    with lease.renewing(taken), reporting(taken) as report:
        try:
            result = _work(taken, report)
        except lease.Lost:
            return False
        except Refusal as refusal:
            result = {"refusal": str(refusal)}
        except Exception as error:
            log.exception("Job %s failed.", taken.pk)
            if is_lost_database(error):
                why = "The database was lost each time that it was tried. It is safe to try again."
                through_outage(lambda: lease.give_back(lease.this_run(taken), why), SILENCE)
                return True
            result = {"refusal": "Part4 met an error, which is in its log. It is safe to try again."}
        _finish(taken, result)
    return True


def _work(job: Job, report: Report) -> dict[str, Any]:
    # The readers are slow to load, and most sweeps find no job.
    from transition.jobs import bulk, changes, printing, shown, uploads

    by_kind = dict.fromkeys(uploads.IMPORTERS, uploads.work) | dict.fromkeys(printing.KINDS, printing.work)
    work = changes.work if job.kind == Job.Kind.CHANGE else by_kind.get(job.kind, bulk.work)
    try:
        return work(job, report, partial(lease.keep, job))
    except shown.ShowAgain:
        job.for_real = False
        return work(job, report) | {"has_changed": True}


def _finish(job: Job, result: dict[str, Any]) -> None:
    finished = Job.Status.DONE if job.for_real else Job.Status.REHEARSED
    status = Job.Status.REFUSED if "refusal" in result else finished
    is_spent = status == Job.Status.DONE and (job.kind == Job.Kind.READINGS or not result.get("bad_rows"))
    fields = {
        "status": status,
        "for_real": job.for_real,
        "result": result,
        "saved": {},
        **({"file": ""} if is_spent else {}),
    }
    through_outage(lambda: lease.this_run(job).update(**fields), SILENCE)
    # Only now, as another run would need the file.
    if is_spent and Job.objects.filter(pk=job.pk, file="").exists():
        job.file.delete(save=False)
