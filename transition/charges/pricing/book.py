"""A distributor's loaded schedules, looked up once for a piece of work."""

from datetime import date
from functools import cached_property

from transition.models.charging import ChosenTariffId, Schedule, TariffRate
from transition.rules.charges import Components, charging_year


class RateBook:
    def __init__(self, distributor_id: str) -> None:
        self.distributor_id = distributor_id
        self._ids: dict[tuple[str, str, date], str] = {}
        self._tariffs: dict[int, dict[str, TariffRate]] = {}

    @cached_property
    def schedules(self) -> list[Schedule]:
        """The latest first."""
        return list(Schedule.objects.filter(distributor=self.distributor_id).order_by("-starts_on"))

    @cached_property
    def _chosen(self) -> dict[tuple[str, str], str]:
        rows = ChosenTariffId.objects.filter(distributor=self.distributor_id)
        return {(row.gsp_group, row.tariff): row.code for row in rows}

    def in_force(self, gsp_group: str, day: date) -> Schedule | None:
        found = self.nearest(gsp_group, day)
        return found if found and found.starts_on <= day and found.year == charging_year(day) else None

    def nearest(self, gsp_group: str, day: date) -> Schedule | None:
        """The last to start by that day, or else the first to start after it."""
        ours = [schedule for schedule in self.schedules if schedule.gsp_group == gsp_group]
        return next((schedule for schedule in ours if schedule.starts_on <= day), ours[-1] if ours else None)

    def tariffs(self, schedule: Schedule) -> dict[str, TariffRate]:
        if schedule.pk not in self._tariffs:
            self._tariffs[schedule.pk] = {each.name: each for each in schedule.tariffs.order_by("pk")}
        return self._tariffs[schedule.pk]

    def rates(self, schedule: Schedule, name: str) -> Components | None:
        tariff = self.tariffs(schedule).get(name)
        return tariff.rates if tariff else None

    def id_for_ct_sites(self, schedule: Schedule, name: str) -> str:
        """Blank where the tariff has no open ID, or has several and none has been picked."""
        tariff = self.tariffs(schedule).get(name)
        ids = tariff.open_ids if tariff else []
        chosen = ids[0] if len(ids) == 1 else self._chosen.get((schedule.gsp_group, name), "")
        return chosen if chosen in ids else ""

    def names_of(self, gsp_group: str, code: str, day: date) -> set[str] | None:
        """The tariffs that have this ID, open or closed. None if no schedule is loaded to say."""
        if (schedule := self.nearest(gsp_group, day)) is None:
            return None
        return {name for name, each in self.tariffs(schedule).items() if code in (*each.open_ids, *each.closed_ids)}

    def id_on(self, gsp_group: str, name: str, day: date) -> str:
        if (key := (gsp_group, name, day)) not in self._ids:
            schedule = self.nearest(gsp_group, day)
            self._ids[key] = self.id_for_ct_sites(schedule, name) if schedule else ""
        return self._ids[key]
