from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class AccountsConfig(AppConfig):
    name = "apps.accounts"

    def ready(self) -> None:
        from apps.accounts.signing import signature_faults
        from apps.journal.verify import FURTHER_CHECKS

        FURTHER_CHECKS.append(signature_faults)
        autodiscover_modules("permissions")
