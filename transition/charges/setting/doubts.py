"""Inputs that the model can run on, but that are probably not what was meant."""

from collections.abc import Iterator

from transition.charges.cdcm.inputs import Inputs, cell_name
from transition.charges.cdcm.structure import BANDS, DIRECT, EXIT, LEVELS, TARIFFS
from transition.charges.cdcm.tables import THROUGH_DIRECT, VOLUME_COLUMNS


def doubts(inputs: Inputs) -> Iterator[str]:
    for level in LEVELS:
        chances = sum(inputs.get("peaking_probabilities", level, band) for band in ("Red", "Amber", "Green"))
        if abs(chances - 1) > 0.005 and (level == EXIT or inputs.get("network_assets", level, "Asset cost")):
            yield f"The peaking probabilities of {level} add up to {chances:.3f}, not 1. They are used as given."
        losses = inputs.get("loss_factors", level, "Loss adjustment factor")
        if losses and not 0.9 <= losses <= 1.5:
            yield f"The loss adjustment factor of {level} is {losses:g}, where 5% is 1.05. It is used as given."
    shares = sum(inputs.get("related_mpan_bands", f"Band {n}", "Share of consumption") for n in BANDS)
    if abs(shares - 1) > 0.005:
        yield f"The shares in related_mpan_bands add up to {shares:.3f}, not 1. They are used as given."
    if inputs.get("network_assets", DIRECT, "Asset cost") and not inputs.get("general", THROUGH_DIRECT):
        yield f"No load goes through {DIRECT}, so its assets are left out."
    for tariff in TARIFFS:
        for column, has in zip(VOLUME_COLUMNS, tariff.user.has, strict=True):
            if inputs.get(*(cell := ("volumes", tariff.name, column))) and not has:
                yield f"{cell_name(cell)} is left out, as the tariff has no such charge."
    for (table, user, model), extent in inputs.cells.items():
        if table == "service_model_use" and extent and ("service_models", model, "Asset cost") not in inputs.cells:
            yield f"{user} uses {model}, which has no cost in service_models."
