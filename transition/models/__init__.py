from transition.models import charging
from transition.models.assessments import Assessment
from transition.models.events import Event
from transition.models.flags import Flag
from transition.models.heartbeat import Heartbeat
from transition.models.letters import Letter, Reply
from transition.models.links import CalendarFeed, ReplyLink
from transition.models.machine import Case
from transition.models.policy import Policy
from transition.models.tariff_changes import TariffChange
from transition.models.wording import Wording

__all__ = [
    "Assessment",
    "CalendarFeed",
    "Case",
    "Event",
    "Flag",
    "Heartbeat",
    "Letter",
    "Policy",
    "Reply",
    "ReplyLink",
    "TariffChange",
    "Wording",
    "charging",
]
