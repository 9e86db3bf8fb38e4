"""A person's change that is shown before it is saved, such as a correction or a setting."""

from functools import partial
from typing import Any

import msgspec

from customers.actors import Actor
from transition.jobs import shown
from transition.jobs.progress import Keep, Report
from transition.models import Job
from transition.workflow.effects import changes
from transition.workflow.effects.calls import make_again
from transition.workflow.effects.effect import Call, Effect


def work(job: Job, report: Report, keep: Keep = lambda _: None) -> dict[str, Any]:
    """No case can be left out of one change. So if its effect is no longer what was shown, it is shown again."""
    if job.saved:
        return dict(job.saved)  # An earlier run saved it, and stopped before it could say so.
    actor, call, digests = Actor.person(job.user), msgspec.convert(job.options["call"], Call), shown.digests_shown(job)
    if not job.for_real:
        return result_of(job, changes.preview(partial(make_again, call, actor), actor, report))

    def may_keep(effect: Effect) -> bool:
        if effect.differs_from(digests or {}) or effect.notes != job.result["notes"]:
            raise shown.ShowAgain
        assert effect.call is not None
        effect.call.reason = effect.call.reason or job.options.get("reason", "")
        keep(job.result | {"said": effect.sentences})
        return True

    effect = changes.attempt(partial(make_again, call, actor), actor, may_keep, report)
    if effect.needs_approval:
        return {**job.result, "awaits": changes.ask_for_approval(effect, actor).pk}
    return {**job.result, "said": effect.sentences}


def result_of(job: Job, effect: Effect) -> dict[str, Any]:
    about = {"notes": effect.notes, "queries": effect.queries, "needs_approval": effect.needs_approval}
    return about | shown.store(job, effect.cases)
