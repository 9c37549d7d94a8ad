from importlib import import_module

from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "fishery.audit"

    def ready(self) -> None:
        import_module("fishery.audit.log")
