"""A run's intermediate tables, in the order of the steps."""

from collections.abc import Callable

from transition.charges.cdcm.model import Rates, Result
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.tables import VOLUME_COLUMNS
from transition.charges.setting.results import MODELLED, UNITS, applicable
from transition.charges.setting.sheets import Figure, Sheet
from transition.rules.charges import LABELS

_Rows = list[list[Figure]]


def workings(result: Result) -> list[Sheet]:
    return [
        _volumes(result),
        _unit_costs(result),
        _coefficients(result),
        _loads(result),
        _service_assets(result),
        _contributions(result),
        _stage(result, "2 Before matching", "Paras 67-88.", lambda rates: rates.before_matching),
        _residual(result),
        _stage(result, "3 Matched", "Paras 92-95.", lambda rates: rates.matched),
        _stage(result, "4 Discounted", "Paras 98-99.", lambda rates: rates.discounted),
        _stage(result, "5 With pass-through", "Paras 100-103.", lambda rates: rates.unrounded),
    ]


def _volumes(result: Result) -> Sheet:
    rows: _Rows = [[each.name, *applicable(each.user.has, used)] for each, used in result.costs.tariff_volumes.items()]
    return Sheet(
        "1 Volumes", "With LDNO volumes, less their discounts (paras 52-53).", ["Tariff", *VOLUME_COLUMNS], rows
    )


def _unit_costs(result: Result) -> Sheet:
    annuity = result.costs.annuity_factor
    rows: _Rows = [
        [name, each.route, each.loss_factor, each.modelled_kw, each.assets_per_kw, each.assets_per_kw * annuity]
        for name, each in result.costs.levels.items()
    ]
    headings = ["Level", "Share of route", "Loss factor", "Modelled kW", "Assets £/kW", "Assets £/kW/year"]
    return Sheet("1 Unit costs", f"The annuity factor is {annuity:.6f} (paras 57-60).", headings, rows)


def _coefficients(result: Result) -> Sheet:
    rows: _Rows = [
        [user.name, level, use.flow, *use.pseudo_load_coefficients, use.standing_charge_factor]
        for user, levels in result.uses.items()
        for level, use in levels.items()
    ]
    headings = ["Tariff", "Level", "kW for each kW metered", *LABELS[:3], "Standing charge factor"]
    return Sheet("2 Coefficients", "Pseudo load coefficients in each time band (paras 70 and 74-76).", headings, rows)


def _loads(result: Result) -> Sheet:
    loads = result.loads
    rows: _Rows = [
        [
            *(level, load.peak_kw, load.standing_kw, load.chargeable_kw, load.diversity - 1, load.kw),
            *(load.kw * result.costs.levels[level].assets_per_kw, loads.expenditure_per_kw[level]),
        ]
        for level, load in loads.levels.items()
    ]
    headings = [
        *("Level", "Peak kW", "Standing charge kW", "Chargeable kW", "Diversity allowance", "Estimated kW"),
        *("Notional assets £", "Expenditure £/kW/year"),
    ]
    about = (
        f"Other expenditure of £{result.costs.other_expenditure:,.0f} is spread over "
        f"£{loads.notional_assets:,.0f} of notional assets, service assets included (paras 61-66 and 80)."
    )
    return Sheet("2 Loads", about, headings, rows)


def _service_assets(result: Result) -> Sheet:
    rate = result.loads.expenditure_rate
    rows: _Rows = [[user.name, assets, assets * rate] for user, assets in result.costs.service_assets.items()]
    about = "For each user; for unmetered supplies, each MWh a year (paras 64 and 85-86)."
    return Sheet("2 Service assets", about, ["Tariff", "Assets £", "Expenditure £/year"], rows)


def _contributions(result: Result) -> Sheet:
    rows: _Rows = [
        [user.name, source, *applicable(user.has, parts)]
        for user, sources in result.contributions.items()
        for source, parts in sources.items()
    ]
    return Sheet("2 Rates by level", f"{MODELLED} Paras 67-88. {UNITS}", ["Tariff", "From", *LABELS], rows)


def _residual(result: Result) -> Sheet:
    matching = result.matching
    rows: _Rows = [
        [each.band.name, each.band.volumes.fixed, each.band.mwh, each.pounds, *each.adder[:4], each.unreturned]
        for each in matching.shares
    ]
    adders = [f"{label} adder" for label in LABELS[:4]]
    about = (
        f"The target of £{matching.target:,.0f}, less £{matching.before_matching:,.0f} raised before matching, "
        "is shared by consumption (paras 89-94A). Adders are in pence."
    )
    return Sheet("3 Residual", about, ["Band", "Sites", "MWh", "Residual £", *adders, "Kept by floors £"], rows)


def _stage(result: Result, name: str, paras: str, at: Callable[[Rates], Parts]) -> Sheet:
    rows: _Rows = [[tariff.name, *applicable(tariff.user.has, at(rates))] for tariff, rates in result.rates.items()]
    return Sheet(name, f"{MODELLED} {paras} {UNITS}", ["Tariff", *LABELS], rows)
