import { Checkbox, SimpleGrid, Stack } from "@mantine/core";
import { t } from "i18next";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import { Panel } from "@/ui";
import { Choice, faultOf, Whole } from "./fields";

type Values = Program["settings"];
type Of<Type> = { [Key in keyof Values]: Values[Key] extends Type ? Key : never }[keyof Values];

export function Settings({ document, onChange, findings, readOnly }: EditorProps<Program>) {
  const { settings } = document;
  const change = (changes: Partial<Values>) =>
    onChange({ ...document, settings: { ...settings, ...changes } }, `settings ${Object.keys(changes)}`);
  const number = (key: Of<number>, label: string, min: number, max: number, description?: string) => (
    <Whole
      {...{ label, min, max, description, readOnly }}
      error={key === "watchdog_ms" && faultOf(findings, "settings")}
      value={settings[key]}
      onChange={(value) => value !== null && change({ [key]: value })}
    />
  );
  const flag = (key: Of<boolean>, label: string, description?: string) => (
    <Checkbox
      {...{ label, description }}
      disabled={readOnly}
      checked={settings[key]}
      onChange={(event) => change({ [key]: event.currentTarget.checked })}
    />
  );
  return (
    <SimpleGrid cols={{ base: 1, md: 3 }} spacing="sm">
      <Panel title={t("Cycle")}>
        <Stack gap="sm">
          {number("watchdog_ms", t("Watchdog (ms)"), 1, 6000, t("A longer cycle is a time error."))}
          {number("minimum_cycle_ms", t("Minimum cycle (ms)"), 0, 5999)}
          {number("minimum_sleep_ms", t("Minimum sleep (ms)"), 0, 5999)}
          {flag(
            "refresh_main_image",
            t("Refresh the image in every cycle"),
            t("Otherwise UPDAT_PI and UPDAT_PO do."),
          )}
        </Stack>
      </Panel>
      <Panel title={t("Start-up")}>
        <Stack gap="sm">
          {flag(
            "autostart",
            t("Autostart"),
            t("Run when deployed, and again after a restart of the worker."),
          )}
          <Choice
            label={t("Kind of autostart")}
            readOnly={readOnly}
            labels={{ warm: t("Warm: keep RETAIN variables"), cold: t("Cold: initial values") }}
            value={settings.restart}
            onChange={(restart) => change({ restart })}
          />
          {number("connect_ms", t("Wait for stations to connect (ms)"), 100, 65_000)}
          {number("subscribe_ms", t("Then wait for all their values (ms)"), 100, 65_000)}
          {flag("start_despite_missing", t("Start despite missing stations"))}
        </Stack>
      </Panel>
      <Panel title={t("Diagnosis")}>
        <Stack gap="sm">
          <Choice
            label={t("An image with a failed station calls EXEC_ERROR")}
            readOnly={readOnly}
            labels={{ always: t("In every cycle"), change: t("On failure and return"), never: t("Never") }}
            value={settings.image_errors}
            onChange={(image_errors) => change({ image_errors })}
          />
          {number(
            "buffer_size",
            t("Entries in the diagnostic buffer"),
            10,
            3200,
            t("The journal keeps all of them."),
          )}
        </Stack>
      </Panel>
    </SimpleGrid>
  );
}
