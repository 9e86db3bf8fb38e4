from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from transition.project._turnstile import add_turnstile
from transition.project.deadlines import set_deadlines


class TransitionConfig(AppConfig):
    name = "transition"

    def ready(self) -> None:
        post_migrate.connect(_take_stock, sender=self)
        connection_created.connect(set_deadlines)
        connection_created.connect(add_turnstile)


def _take_stock(using: str, plan: Any = None, **_: Any) -> None:
    """A migration gives old cases their facts. Their timelines need today's code, so they follow the last one."""
    from django.db.migrations.executor import MigrationExecutor

    from customers.actors import Actor
    from transition.workflow.charging.corrections import take_stock
    from transition.workflow.intake._stored_readings import summarise_old_months

    executor = MigrationExecutor(connections[using])
    if plan is not None and not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        summarise_old_months()
        take_stock(Actor("Upgrade"))
