"""A distributor's loaded schedules, looked up once for a piece of work."""

from datetime import date
from functools import cached_property

from customers.terms import DNO_AREAS, Voltage
from transition.models.charging import ChosenTariffId, MarketTariffId, Schedule, TariffRate
from transition.rules.charges import Components, charging_year
from transition.rules.id_descriptions import ids_for_ct


class RateBook:
    def __init__(self, distributor_id: str) -> None:
        self.distributor_id = distributor_id
        self._ids: dict[tuple[str, str, date, str], str] = {}
        self._tariffs: dict[int, dict[str, TariffRate]] = {}

    @cached_property
    def schedules(self) -> list[Schedule]:
        """The latest first."""
        return list(Schedule.objects.filter(distributor=self.distributor_id).order_by("-starts_on"))

    @cached_property
    def _chosen(self) -> dict[tuple[str, str, str], ChosenTariffId]:
        rows = ChosenTariffId.objects.filter(distributor=self.distributor_id)
        return {(row.gsp_group, row.tariff, row.voltage): row for row in rows}

    @cached_property
    def market_ids(self) -> dict[str, MarketTariffId]:
        return {row.code: row for row in MarketTariffId.objects.filter(distributor=self.distributor_id)}

    @cached_property
    def tells_voltages_apart(self) -> bool:
        """Whether any tariff's ID could depend on a site's voltage."""
        return bool(self.schedules) and (any(voltage for *_, voltage in self._chosen) or bool(self.market_ids))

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

    def description(self, code: str) -> str:
        """Elexon's, if its file has been loaded."""
        return self.market_ids[code].description if code in self.market_ids else ""

    def picked_id(self, schedule: Schedule, name: str, voltage: str) -> str:
        """A supervisor's choice for this voltage, or else for any. An added ID holds until another tariff has it."""
        tariff = self.tariffs(schedule).get(name)
        for row in filter(None, (self._chosen.get((schedule.gsp_group, name, each)) for each in (voltage, ""))):
            if (tariff and row.code in tariff.open_ids) or (row.added and not self.listing(schedule, row.code)):
                return row.code
        return ""

    def described_ids(self, schedule: Schedule, name: str, voltage: str) -> list[str]:
        """The tariff's open IDs that Elexon's descriptions leave for CT sites at this voltage."""
        tariff, market = self.tariffs(schedule).get(name), self.market_ids
        live = (
            code for code in (tariff.open_ids if tariff else ()) if code in market and market[code].is_live_in(schedule)
        )
        is_embedded = schedule.gsp_group != DNO_AREAS.get(self.distributor_id, ("",))[0]
        return ids_for_ct({code: market[code].description for code in live}, voltage, is_embedded)

    def id_for_ct_sites(self, schedule: Schedule, name: str, voltage: str = Voltage.LV) -> str:
        """The one that was picked, or else the only one that is open or that the descriptions leave, or blank."""
        if picked := self.picked_id(schedule, name, voltage):
            return picked
        tariff = self.tariffs(schedule).get(name)
        ids = tariff.open_ids if tariff else []
        ids = self.described_ids(schedule, name, voltage) if len(ids) > 1 else ids
        return ids[0] if len(ids) == 1 else ""

    def listing(self, schedule: Schedule, code: str) -> set[str]:
        """The tariffs under which the schedule lists this ID, open or closed."""
        return {name for name, each in self.tariffs(schedule).items() if code in (*each.open_ids, *each.closed_ids)}

    def names_of(self, gsp_group: str, code: str, day: date) -> set[str] | None:
        """The tariffs that have this ID, as listed or as added. None if no schedule is loaded to say."""
        if (schedule := self.nearest(gsp_group, day)) is None:
            return None
        return self.listing(schedule, code) or {
            row.tariff for row in self._chosen.values() if row.added and (row.gsp_group, row.code) == (gsp_group, code)
        }

    def id_on(self, gsp_group: str, name: str, day: date, voltage: str = Voltage.LV) -> str:
        if (key := (gsp_group, name, day, voltage)) not in self._ids:
            schedule = self.nearest(gsp_group, day)
            self._ids[key] = self.id_for_ct_sites(schedule, name, voltage) if schedule else ""
        return self._ids[key]
