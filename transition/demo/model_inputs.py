"""A year's inputs to the charging model, for a network that does not exist. Every figure here is invented."""

from collections.abc import Iterable, Iterator

from transition.charges.cdcm.inputs import Cell, Inputs
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.structure import (
    DOMESTIC,
    HV,
    LEVELS,
    LV,
    LV_SUB,
    NON_DOMESTIC,
    TARIFFS,
    Kind,
    Tariff,
    User,
)
from transition.charges.cdcm.tables import TABLES, VOLUME_COLUMNS

#: Each table's rows, in the order that `cdcm/tables.py` has them. Money that grows with the network is apart.
_FIGURES: dict[str, list[list[float]]] = {
    "general": [[365], [0.04], [40], [0.95], [500], [0.1]],
    "network_assets": [[pounds * 1e6] for pounds in (90, 20, 50, 40, 5, 180, 70, 150)],
    "diversity_allowances": [[0.04], [0.05], [0.08], [0.3]],
    "loss_factors": [[1.005], [1.01], [1.015], [1.02], [1.035], [1.05], [1.08]],
    "customer_contributions": [
        [0, 0, 0, 0.1, 0.1, 0.3, 0.6, 0.9],
        [0, 0, 0, 0.1, 0.1, 0.3, 0.6],
        [0, 0, 0.1, 0.3, 0.3, 0.6],
    ],
    "service_models": [[400], [700], [1500], [1200], [300], [], [], [], [15_000], [5000]],
    "load_characteristics": [
        [0.9, 0.45],
        [0, 0.15],
        [0.7, 0.4],
        [0, 0.2],
        [0.8, 0.55],
        [0.75, 0.6],
        [0.8, 0.7],
        [0.9, 0.5],
    ],
    "time_band_hours": [[650, 3000, 5110], [0, 0, 5110, 200, 3450]],
    "peaking_probabilities": [[0.9 - n / 25, 0.1 + n / 50, n / 50, 0.7 - n / 25] for n in range(len(LEVELS))],
    "reactive_ratios": [[0.2]] * len(LEVELS),
    "ldno_discounts": [[0.3], [0.5, 0.25, 0.15]],
    "related_mpan_bands": [[0.05], [0.15], [0.2], [0.6]],
    "pass_through_adders": [[0.5], [0], [0.1]],
}
_SERVICE_MODELS = {
    DOMESTIC.name: "LV service model 1",
    NON_DOMESTIC.name: "LV service model 2",
    LV.name: "LV service model 3",
    LV_SUB.name: "LV service model 4",
    "Unmetered Supplies": "LV service model 5",
    HV.name: "HV service model 1",
    "HV Generation Site Specific": "HV service model 2",
}
#: For a tariff with no residual and then each band: the sites, and each one's MWh and kVA.
_SITES: dict[User, list[tuple[float, float, float]]] = {
    NON_DOMESTIC: [(20, 10, 0), (40_000, 1.5, 0), (30_000, 8, 0), (15_000, 20, 0), (15_000, 70, 0)],
    LV: [(5, 50, 100), (3000, 90, 60), (2500, 170, 120), (1000, 260, 200), (700, 500, 380)],
    LV_SUB: [(2, 50, 100), (200, 110, 65), (300, 220, 125), (300, 350, 210), (500, 800, 450)],
    HV: [(3, 400, 2000), (400, 500, 250), (300, 1600, 750), (150, 3200, 1500), (120, 8000, 3500)],
}


def invented_inputs(size: float = 1) -> Inputs:
    """At size 1, the network has a million homes."""
    money = {
        "revenue": [[pounds * size] for pounds in (330e6, 0, 8e6, 1.9e6, 0.42e6)],
        "expenditure": [[35e6 * size], [80e6 * size], [0.6], [20e6 * size], [12e6 * size]],
    }
    cells = {cell: figure for table, rows in (_FIGURES | money).items() for cell, figure in _cells(table, rows)}
    cells |= {("service_model_use", user, model): 1.0 for user, model in _SERVICE_MODELS.items()}
    for tariff in TARIFFS:
        volumes = _volumes(tariff).weighted(tariff.user.has).times(size * (0.01 if tariff.boundary else 1))
        cells |= {
            ("volumes", tariff.name, name): round(n, 3) for name, n in zip(VOLUME_COLUMNS, volumes, strict=True) if n
        }
    return Inputs(cells)


def _cells(table: str, rows: Iterable[list[float]]) -> Iterator[tuple[Cell, float]]:
    for row, figures in zip(TABLES[table].rows, rows, strict=False):
        for column, figure in zip(TABLES[table].columns, figures, strict=False):
            yield (table, row, column), round(figure, 6)


def _volumes(tariff: Tariff) -> Parts:
    if tariff.user.kind is Kind.RELATED:
        return Parts(100, 4000, 16_000)
    if tariff.user.kind is Kind.UNMETERED:
        return Parts(3000, 27_000, 60_000)
    if tariff.user.kind is Kind.GENERATION:
        return Parts(1500, 9000, 10_000, 100, reactive=1000) if tariff.user.has.reactive else Parts()
    sites, mwh, kva = (1e6, 3.5, 0) if tariff.user is DOMESTIC else _SITES[tariff.user][tariff.band or 0]
    return Parts(0.11 * mwh, 0.42 * mwh, 0.47 * mwh, 1, kva, kva / 100, mwh / 10).times(sites)
