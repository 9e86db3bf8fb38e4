"""Settings, addresses, the Celery app and the `part4` entry point."""
