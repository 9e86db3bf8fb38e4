"""Secret addresses, which need no sign-in."""

import re
import secrets
from datetime import date

from django.conf import settings
from django.db import models

from customers.models import Party, User
from transition.models.letters import Letter

#: Crockford's alphabet, which leaves out the letters that are mistaken for digits.
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


def new_code() -> str:
    """100 random bits, in a form that can be typed from a letter."""
    return "".join(secrets.choice(_ALPHABET) for _ in range(20))


def as_code(typed: str) -> str:
    return re.sub(r"[^0-9A-Z]", "", typed.upper()).translate(str.maketrans("OIL", "011"))


class ReplyLink(models.Model):
    """Opens the reply page for one letter's site. Hashing the code would hide nothing, as the letter is kept."""

    code = models.CharField(max_length=20, unique=True, default=new_code)
    letter = models.ForeignKey(Letter, models.PROTECT, related_name="links")
    expires_on = models.DateField(help_text="The last day on which it works.")
    revoked = models.BooleanField(default=False)
    #: For a letter about several of a customer's sites: the code that it prints, which lists them.
    shared_code = models.CharField(max_length=20, blank=True, db_index=True)
    #: It works only while this agent's authority holds.
    agent = models.ForeignKey(Party, models.CASCADE, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return f"Reply link {self.pk}"

    def works_on(self, day: date) -> bool:
        is_allowed = not self.agent or self.agent.acts_for(self.letter.site, day)
        return not self.revoked and day <= self.expires_on and self.letter.is_present_occupiers and is_allowed

    @property
    def address(self) -> str:
        """As its letter gives it."""
        return f"{settings.SITE_URL}/reply/{self.shared_code or self.code}/"

    @property
    def typed(self) -> str:
        return "-".join(re.findall("....", self.shared_code or self.code))


class CalendarFeed(models.Model):
    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="calendar_feed")
    digest = models.CharField(max_length=64, unique=True, help_text="SHA-256 of the secret in its address.")
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Calendar of {self.user}"
