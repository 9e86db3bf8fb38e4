"""A Celery worker and beat as threads of the web process, for when there is no Redis."""

from threading import Thread

from celery.beat import EmbeddedService

from transition.project.celery import app


def start_worker_and_beat() -> None:
    """They die with the process. Whatever they were doing is taken up again at the next start."""
    app.conf.broker_transport_options = {"polling_interval": 0.2}
    app.conf.worker_prefetch_multiplier = 4
    worker = app.WorkController(
        pool_cls="threads", concurrency=3, without_heartbeat=True, without_mingle=True, without_gossip=True
    )
    Thread(target=worker.start, name="worker", daemon=True).start()
    EmbeddedService(app, thread=True, max_interval=5, scheduler_cls=app.conf.beat_scheduler).start()
    app.send_task("transition.tasks.sweep")
