import { Stack } from "@mantine/core";
import { t } from "i18next";
import { Sheet, settingInputs } from "@/editing";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import { Panel } from "@/ui";
import { faultOf } from "./PartTable";

export function Settings({ document, onChange, findings, readOnly }: EditorProps<Program>) {
  const { number, check, choice } = settingInputs(
    document.settings,
    (settings, key) => onChange({ ...document, settings }, key),
    () => readOnly,
  );
  return (
    <Sheet columns>
      <Panel title={t("Cycle")}>
        <Stack gap="sm">
          {number("watchdog_ms", t("Watchdog (ms)"), {
            min: 1,
            max: 6000,
            description: t("A longer cycle is a time error."),
            error: faultOf(findings, "settings"),
          })}
          {number("minimum_cycle_ms", t("Minimum cycle (ms)"), { min: 0, max: 5999 })}
          {number("minimum_sleep_ms", t("Minimum sleep (ms)"), { min: 0, max: 5999 })}
          {check(
            "refresh_main_image",
            t("Refresh the image in every cycle"),
            t("Otherwise UPDAT_PI and UPDAT_PO do."),
          )}
        </Stack>
      </Panel>
      <Panel title={t("Start-up")}>
        <Stack gap="sm">
          {check(
            "autostart",
            t("Autostart"),
            t("Run when deployed, and again after a restart of the worker."),
          )}
          {choice("restart", t("Kind of autostart"), {
            warm: t("Warm: keep RETAIN variables"),
            cold: t("Cold: initial values"),
          })}
          {number("connect_ms", t("Wait for stations to connect (ms)"), { min: 100, max: 65_000 })}
          {number("subscribe_ms", t("Then wait for all their values (ms)"), { min: 100, max: 65_000 })}
          {check("start_despite_missing", t("Start despite missing stations"))}
        </Stack>
      </Panel>
      <Panel title={t("Diagnosis")}>
        <Stack gap="sm">
          {choice("image_errors", t("An image with a failed station calls EXEC_ERROR"), {
            always: t("In every cycle"),
            change: t("On failure and return"),
            never: t("Never"),
          })}
          {number("buffer_size", t("Entries in the diagnostic buffer"), {
            min: 10,
            max: 3200,
            description: t("The journal keeps all of them."),
          })}
        </Stack>
      </Panel>
    </Sheet>
  );
}
