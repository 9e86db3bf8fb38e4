"""Making a print batch, and marking one as posted. Neither has anything to rehearse."""

from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.urls import reverse

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import count
from notifications.models import PrintRun
from transition.jobs.progress import Keep, Report
from transition.letters.sending import print_runs
from transition.models import Job

KINDS = (Job.Kind.PRINT, Job.Kind.POST)


def work(job: Job, report: Report, keep: Keep = lambda _: None) -> dict[str, Any]:
    """The result says where its owner goes next, and what they are told there."""
    if job.saved:
        return dict(job.saved)  # An earlier run saved it, and stopped before it could say so.
    actor = Actor.person(job.user)
    if job.kind == Job.Kind.PRINT:
        left_out: list[str] = []
        try:
            run = print_runs.start(
                job.options["distributor"], actor, left_out.append, partial(report, "Making letters")
            )
        except Refusal as refusal:
            raise Refusal("\n".join([*left_out, str(refusal)])) from None
        return {"then": reverse("print_run", args=[run.pk]), "warnings": left_out}
    with transaction.atomic():
        if (held := PrintRun.objects.filter(pk=job.options["run"]).first()) is None:
            raise Refusal("That batch has been discarded.")
        on = date.fromisoformat(job.options["on"])
        posted = sum(map(len, print_runs.parts(held).values()))
        print_runs.mark_posted(held, actor, on, partial(report, "Marking letters as posted"))
        keep(result := {"then": reverse("letters"), "done": f"Marked as posted: {count(posted, 'letter')}."})
    return result
