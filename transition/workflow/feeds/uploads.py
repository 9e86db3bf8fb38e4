"""Messages that a person uploads, which the Feeds page lists with the rest."""

from customers.files.source import Source
from customers.imports import Import
from transition.models import Delivery
from transition.workflow.feeds import deliveries
from transition.workflow.intake.messages.importing import import_messages


def import_uploaded_messages(source: Source, job: Import) -> None:
    before_saving = job.before_saving

    def record(job: Import) -> None:
        deliveries.record(Delivery.Way.UPLOAD, source.name, job)
        before_saving(job)

    job.before_saving = record
    import_messages([source], job)
