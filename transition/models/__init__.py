from transition.models import charging
from transition.models.assessments import Assessment
from transition.models.events import Event
from transition.models.flags import Flag
from transition.models.letters import Letter, Reply
from transition.models.machine import Case
from transition.models.policy import Policy
from transition.models.tariff_changes import TariffChange

__all__ = ["Assessment", "Case", "Event", "Flag", "Letter", "Policy", "Reply", "TariffChange", "charging"]
