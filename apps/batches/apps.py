from django.apps import AppConfig


class BatchesConfig(AppConfig):
    name = "apps.batches"

    def ready(self) -> None:
        from apps.batches.services import actions, exchange, guards, portable, queue, timeline, trials, tuning
        from apps.recipes import hooks as life_cycle
        from apps.sequencer import hooks as running

        life_cycle.veto(guards.guard_recipe)
        life_cycle.on_outdated(guards.outdate)
        life_cycle.on_list(trials.of_versions)
        life_cycle.on_import(exchange.import_batches)
        life_cycle.on_synchronise(guards.read_limits)
        life_cycle.SETTINGS["batches"] = life_cycle.Settings(portable.dump_settings, portable.load_settings)
        life_cycle.SETTINGS["reaction-actions"] = life_cycle.Settings(
            portable.dump_actions, portable.load_actions
        )
        running.before_command(guards.guard_start)
        running.on_commit(timeline.note_events)
        running.on_commit(actions.note_calls)
        running.on_command(tuning.require_editing)
        running.on_commit(tuning.note_changes)
        running.on_commit(trials.note_modes)
        running.on_readings(queue.tend)
