"""Invented cases whose MIC needs care: before it is decided, and in its first year."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.conf import settings

from customers.actors import Actor
from customers.imports import Import
from customers.models import Upload
from customers.readings.series import Series
from customers.readings.slots import first_slot
from transition.demo.portfolio import Point, Quirk, Story
from transition.models import Case
from transition.rules.follow_ups import FollowUpKind
from transition.workflow.administration import follow_ups, ratings
from transition.workflow.intake.readings import take_readings


def play(points: Sequence[Point], officer: Actor) -> list[str]:
    """Returns a line for each case. A small demo may have too few points for them all."""

    def ordinary(story: Story) -> list[Point]:
        """The first of each story is kept for other things."""
        found = [point for point in points if point.story is story and point.has_readings][1:]
        return [p for p in found if p.quirk is Quirk.NONE and "Site reference" not in p.row]

    due, lately, shown = ordinary(Story.DUE), officer.today - timedelta(3), {}
    for point in due[:1]:
        assert point.migrated_on is not None
        _draw(point, point.migrated_on + timedelta(200), max(point.peak_kva * 2.5, 140), officer)
        shown["A rare peak"] = point
    large = [point for point in due[1:] if point.peak_kva > 75]
    for point in large[:1]:
        _draw(point, lately, point.peak_kva * 1.35, officer)
        shown["Grown demand"] = point
    for point in large[1:2]:
        ratings.record_rating(point.mpan, officer, None, 100)
        mic_kva = Case.objects.get(pk=point.mpan).mic_kva
        follow_ups.open_follow_up(point.mpan, officer, FollowUpKind.PLANNING, mic_kva, owner=officer.user)
        shown["A MIC above its supply's rating"] = point
    for point in ordinary(Story.SITE_SPECIFIC)[:1]:
        _draw(point, lately, point.peak_kva * 1.4, officer)
        shown["A site over its MIC"] = point
    return [f"{what} is at {settings.SITE_URL}/cases/{point.mpan}/" for what, point in shown.items()]


def _draw(point: Point, on: date, kva: float, actor: Actor) -> None:
    """Three hours at this demand, from ten in the morning."""
    series = Series.empty(first_slot(on) + 20, first_slot(on) + 26)
    series.values[0], series.values[1] = round(kva * 500), 0
    upload = Upload.objects.create(kind="readings", name="invented-peak.csv", size=0, sha256="0" * 64, at=actor.now)
    job = Import(actor)
    with job.all_or_nothing():
        take_readings([(point.mpan, series)], upload, job)
