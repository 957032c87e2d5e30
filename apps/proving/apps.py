from django.apps import AppConfig


class ProvingConfig(AppConfig):
    name = "apps.proving"

    def ready(self) -> None:
        from apps.proving import testing
        from apps.recipes import hooks

        hooks.on_created(testing.inherit)
        hooks.on_stored(testing.run_after_commit)
        hooks.veto(testing.unmet_demand)
        hooks.TESTS.append(hooks.Tests(testing.scenarios_of, testing.save_test))
