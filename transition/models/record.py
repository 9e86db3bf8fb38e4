"""Each point's facts and decisions, and the timeline that is worked out from them."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from operator import attrgetter
from typing import Any

from django.db import models

from customers.common.writes import make
from customers.terms import choices
from transition.models.assessments import Assessment
from transition.rules.facts import START, Fact, FactRecord, FactSource, Kind, Values
from transition.rules.steps import Step, Terms
from transition.rules.tariffs import Ground

#: A tariff's ID comes from the schedules of charges, when it is needed.
_TERMS = Terms._fields[:-1]


_OF_A_FACT = ("said", "number", "source", "at", "dated", "ground", "assessment_id", "assessed_on", "sent_at")
_of_a_fact = attrgetter(*_OF_A_FACT)
_KINDS, _SOURCES = {kind.value: kind for kind in Kind}, {source.value: source for source in FactSource}


def _facts(said: dict[str, list[Any]], number: int, source: str, *about: Any) -> list[Fact]:
    # PostgreSQL does not keep the order of keys.
    return [
        Fact(_KINDS[kind], value, date.fromisoformat(on) if on else START, number, _SOURCES[source], *about)
        for kind, (value, on) in sorted(said.items())
    ]


class Statement(models.Model):
    """All that one source newly said of a point at one time. The database refuses to edit one."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="statements", db_index=False)
    number = models.PositiveIntegerField()
    said = models.JSONField(help_text="Each kind of fact, with its value and its day. No day means from the start.")
    dated = models.BooleanField(default=False, help_text="Whether the source gave the day from which values hold.")
    source = models.CharField(max_length=10, choices=choices(FactSource))
    origin = models.CharField(max_length=300, blank=True, help_text="Such as a file and its row.")
    at = models.DateTimeField()
    by = models.CharField(max_length=200)
    reason = models.TextField(blank=True)
    ground = models.CharField(max_length=1, choices=choices(Ground), blank=True)
    assessment = models.ForeignKey(Assessment, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    assessed_on = models.DateField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True, help_text="For a message.")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["case", "number"], name="one_statement_for_a_number")]

    def __str__(self) -> str:
        return f"Statement {self.number} about {self.case_id}"

    @staticmethod
    def stored(said: Values) -> dict[str, list[Any]]:
        return {str(kind): [value, None if on == START else on.isoformat()] for kind, (value, on) in said.items()}

    def facts(self) -> list[Fact]:
        return _facts(*_of_a_fact(self))

    @classmethod
    def records_of(cls, mpans: Collection[str]) -> dict[str, FactRecord]:
        found: dict[str, list[Fact]] = {mpan: [] for mpan in mpans}
        for mpan, *fields in (
            cls.objects.filter(case__in=mpans).order_by("case_id", "number").values_list("case", *_OF_A_FACT)
        ):
            found[mpan] += _facts(*fields)
        return {mpan: FactRecord(facts) for mpan, facts in found.items()}


class TimelineStep(models.Model):
    """A copy of what `rules.timeline` gives, so that billing and reports are quick. Only `open_sites` writes it."""

    case = models.ForeignKey("Case", models.PROTECT, related_name="timeline", db_index=False)
    on = models.DateField(db_column="starts_on")
    tariff = models.CharField(max_length=60, blank=True, help_text="Blank outside Part 4.")
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    band = models.PositiveSmallIntegerField(null=True, blank=True)
    supplier = models.CharField(max_length=60, blank=True)
    site = models.CharField(max_length=100, blank=True)
    why = models.CharField(max_length=300)
    ground = models.CharField(max_length=1, choices=choices(Ground), blank=True)

    class Meta:
        ordering = ["on"]
        constraints = [models.UniqueConstraint(fields=["case", "on"], name="one_step_a_day")]

    def __str__(self) -> str:
        return f"{self.case_id}: {self.tariff or 'none'} from {self.on}"

    @classmethod
    def of(cls, mpan: str, step: Step) -> "TimelineStep":
        terms = dict(zip(_TERMS, step.terms, strict=False))
        return make(cls, case_id=mpan, on=step.on, why=step.why, ground=step.ground, **terms)

    @classmethod
    def steps_of(cls, cases: "Collection[str] | models.QuerySet[Any]") -> dict[str, list[Step]]:
        found = defaultdict(list)
        rows = cls.objects.filter(case__in=cases).order_by("case_id", "on")
        for mpan, on, why, ground, *terms in rows.values_list("case", "on", "why", "ground", *_TERMS):
            found[mpan].append(Step(on, Terms._make([*terms, ""]), why, ground))
        return found
