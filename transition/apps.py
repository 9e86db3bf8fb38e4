from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from transition.project.deadlines import set_deadlines
from transition.project.sqlite_locks import queue_writers


class TransitionConfig(AppConfig):
    name = "transition"

    def ready(self) -> None:
        post_migrate.connect(_finish_upgrade, sender=self)
        connection_created.connect(set_deadlines)
        connection_created.connect(queue_writers)


def _finish_upgrade(using: str, plan: Any = None, **_: Any) -> None:
    from django.db.migrations.executor import MigrationExecutor

    from transition.workflow.upgrading import finish_upgrade

    if plan is None:
        return  # The tables have been emptied, and not migrated.
    executor = MigrationExecutor(connections[using])
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        finish_upgrade()
