"""Whether Part 4 covers a point that is known only from its migration message (all our choices).

Every point moves to MHHS, so the message alone does not show that it was settled non-half-hourly before (para 179).
"""

from collections.abc import Callable, Iterable
from datetime import date

from transition.rules.facts import Fact, FactRecord, FactSource, Kind
from transition.rules.tariff_names import is_site_specific

#: Given a tariff ID, the name of a published tariff that has it, or nothing.
TariffOf = Callable[[str], str]


def is_undecided(record: FactRecord) -> bool:
    """Such a point is on its clock, and has no tariff under Part 4 on any day."""
    return bool(record.of(Kind.FOUND)) and not record.of(Kind.ALREADY_HALF_HOURLY)


def sign_of_half_hourly(facts: Iterable[Fact], migrated_on: date, tariff_of: TariffOf) -> str:
    """Why it must have been half-hourly already, or nothing. What dates from the migration says nothing of before."""
    before = {fact.kind: fact.value for fact in sorted(facts, key=lambda fact: fact.rank) if fact.on < migrated_on}
    if before.get(Kind.PROFILE_CLASS) == 0:
        return "its profile class is 00"
    if (code := before.get(Kind.TARIFF_ID)) and is_site_specific(tariff_of(code)):
        return f"it had the Site Specific tariff ID {code} before"
    return ""


def sign_of_cover(record: FactRecord, migrated_on: date, tariff_of: TariffOf) -> str:
    """Why it can be taken to have been settled non-half-hourly, or nothing."""
    for fact in record.of(Kind.TARIFF_ID):
        if (tariff := tariff_of(fact.value)) and not is_site_specific(tariff):
            return f"its tariff ID, {fact.value}, is an aggregated tariff's"
    if (profile := record.on(Kind.PROFILE_CLASS, migrated_on)) and profile.value:
        return f"its profile class was {profile.value:02}"
    if any(fact.source is FactSource.REGISTER for fact in record.of(Kind.MIGRATION)):
        return "the register gives its migration"
    return ""
