"""The events that a cursor can safely pass."""

from django.db import OperationalError, connection, transaction
from django.db.models import Max, QuerySet

from transition.models import Event


def settled_events() -> QuerySet[Event]:
    """On PostgreSQL a lower number can commit after a higher one, and a cursor would then skip it.

    So wait a moment for transactions that are adding events, and stop at the highest number then held.
    While a long import is under way, there is nothing new yet.
    """
    if connection.vendor != "postgresql":
        return Event.objects.all()
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL lock_timeout = '500ms'")
            cursor.execute(f"LOCK TABLE {Event._meta.db_table} IN SHARE MODE")
            highest = Event.objects.aggregate(highest=Max("pk", default=0))["highest"]
    except OperationalError:
        return Event.objects.none()
    return Event.objects.filter(pk__lte=highest)
