from django.db import models

from customers.common.fields import WordsField
from customers.models import Party, Site
from notifications.models import Message
from transition.letters.kinds import LetterKind, Purpose, kinds_for
from transition.models.occupancy import OfAnOccupancy

#: How the key of a letter that was sent before Part4 begins.
BY_HAND = "earlier:"


def was_sent_by_hand(message: Message) -> bool:
    return message.key.startswith(BY_HAND)


class Letter(OfAnOccupancy):
    """A message to a site's customer."""

    Kind = LetterKind
    NOTICES = kinds_for(Purpose.NOTICE)
    UPDATES = kinds_for(Purpose.UPDATE)
    APPLIES_IN = {kind: kind.about.applies_in for kind in LetterKind if kind.about.applies_in}

    message = models.OneToOneField(Message, models.PROTECT, primary_key=True, related_name="letter")
    site = models.ForeignKey(Site, models.PROTECT, related_name="letters")
    mpans = WordsField()
    kind = models.CharField(max_length=12, choices=Kind)
    #: The notice that this letter follows up, or the letter of which it is a copy.
    follows = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    #: The agent for whom it is a copy.
    agent = models.ForeignKey(Party, models.SET_NULL, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def is_notice(self) -> bool:
        return self.kind in self.NOTICES

    @property
    def is_copy(self) -> bool:
        return self.kind == LetterKind.COPY


class Reply(OfAnOccupancy):
    """What a customer said. It is kept apart from the history, as it may have to be erased."""

    class Kind(models.TextChoices):
        AGREES = "agrees", "Agrees to the MIC"
        PROPOSES = "proposes", "Proposes another MIC"
        OBJECTS = "objects", "Objects"
        MOVED_OUT = "moved_out", "Has moved out"
        COMMENTS = "comments", "Has a question or a comment"

    class Via(models.TextChoices):
        PHONE = "phone"
        POST = "post"
        EMAIL = "email"
        LINK = "link", "The reply link"

    site = models.ForeignKey(Site, models.PROTECT, related_name="replies")
    at = models.DateTimeField()
    kind = models.CharField(max_length=10, choices=Kind)
    via = models.CharField(max_length=10, choices=Via)
    mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    name = models.CharField(max_length=200, blank=True)
    position = models.CharField(max_length=200, blank=True)
    on_behalf_of = models.CharField(max_length=200, blank=True)
    by_agent = models.BooleanField(default=False)
    words = models.TextField(blank=True)
    #: Null where it came on the day that it was recorded.
    received_on = models.DateField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "replies"

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def given_by(self) -> str:
        whom = self.on_behalf_of and f"{'as agent ' * self.by_agent}for {self.on_behalf_of}"
        return ", ".join(
            filter(None, [self.name or ("An agent" if self.by_agent else "The customer"), self.position, whom])
        )
