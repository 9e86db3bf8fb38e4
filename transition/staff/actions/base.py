from typing import Any, ClassVar

from django import forms
from django.http import QueryDict
from django.utils.functional import classproperty

from customers.actors import Actor
from customers.models import Role
from transition.models import Case
from transition.models.machine import sources_of
from transition.rules.states import State
from transition.web.edit_forms import EditForm


class Action(EditForm):
    slug: ClassVar[str]
    title: ClassVar[str]
    explanation: ClassVar[str] = ""
    done: ClassVar[str]
    #: The transitions of `Case` that it can make. With none, every state allows it.
    transitions: ClassVar[tuple[Any, ...]] = ()
    #: The states in which this is the natural next step.
    main_in: ClassVar[tuple[str, ...]] = ()
    role: ClassVar[Role] = Role.OFFICER
    #: Whether it rests on the case being as the page showed it.
    can_go_stale: ClassVar[bool] = True
    #: An everyday step is saved at once, and a correction always shows its effect first. See `saving.save`.
    everyday: ClassVar[bool] = False
    always_show: ClassVar[bool] = False
    template: ClassVar[str] = "staff/action.html"
    #: So that a template can name the class without making a form of it.
    do_not_call_in_templates = True

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, case: Case, actor: Actor, data: Any = None, files: Any = None) -> None:
        self.case, self.actor = case, actor
        super().__init__(data, files, initial={"version": case.version, **self.starting_values()})

    @classproperty
    def states(cls) -> tuple[str, ...]:
        return sources_of(*cls.transitions) or tuple(State)

    @classmethod
    def is_open(cls, case: Case) -> bool:
        return case.state in cls.states

    def starting_values(self) -> dict[str, Any]:
        return {}

    def preview(self, query: QueryDict) -> dict[str, Any]:
        """What else its page shows."""
        return {}

    def perform(self, values: dict[str, Any]) -> None:
        raise NotImplementedError
