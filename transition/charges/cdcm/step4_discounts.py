"""Step 4: LDNO tariffs (paras 96-99). The discounts come from Schedule 29's own model, so they are inputs."""

from transition.charges.cdcm.inputs import Inputs
from transition.charges.cdcm.parts import Parts
from transition.charges.cdcm.structure import Kind, Tariff

_WHOLE = Parts(1, 1, 1, 1, 1, 1, 1)


def share_charged(inputs: Inputs, tariff: Tariff) -> Parts:
    """One less the discount on each component. LDNOs pay for reactive power, as para 147 shows and para 13 does not."""
    if not tariff.boundary:
        return _WHOLE
    if tariff.user.kind is Kind.GENERATION:
        # Para 99.
        return _WHOLE._replace(fixed=0)
    # Para 98.
    return _WHOLE.times(1 - inputs.get("ldno_discounts", tariff.boundary, tariff.user.voltage))
