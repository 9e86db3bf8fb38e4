from transition.models import charging
from transition.models.absences import Absence
from transition.models.assessments import Assessment
from transition.models.events import Event
from transition.models.exceptions import ExceptionRecord
from transition.models.feeds import Delivery, HeldMessage, TakenMessage
from transition.models.flags import Flag
from transition.models.follow_ups import FollowUp
from transition.models.heartbeat import Heartbeat
from transition.models.jobs import EffectLine, Job
from transition.models.letters import Letter, Reply
from transition.models.links import CalendarFeed, ReplyLink
from transition.models.machine import Case
from transition.models.policy import Policy
from transition.models.record import Statement, TimelineStep
from transition.models.supplier_work import Referral, Submission
from transition.models.tariff_changes import TariffChange
from transition.models.wording import Wording
from transition.models.workbench import Note, SavedList, SetAside

__all__ = [
    "Absence",
    "Assessment",
    "CalendarFeed",
    "Case",
    "Delivery",
    "EffectLine",
    "Event",
    "ExceptionRecord",
    "Flag",
    "FollowUp",
    "Heartbeat",
    "HeldMessage",
    "Job",
    "Letter",
    "Note",
    "Policy",
    "Referral",
    "Reply",
    "ReplyLink",
    "SavedList",
    "SetAside",
    "Statement",
    "Submission",
    "TakenMessage",
    "TariffChange",
    "TimelineStep",
    "Wording",
    "charging",
]
