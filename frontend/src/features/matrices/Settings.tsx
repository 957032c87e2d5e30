import { Autocomplete, Stack, TagsInput } from "@mantine/core";
import { t } from "i18next";
import { Sheet, settingInputs } from "@/editing";
import { Panel, TextField } from "@/ui";
import type { Unit } from "./model";
import { useUnitNames } from "./names";
import type { ViewProps } from "./parts";

const SECONDS = { min: 0, max: 31_536_000, allowDecimal: true };

export function Settings({ unit, onChange }: ViewProps) {
  const units = useUnitNames();
  const readOnly = !onChange;
  const change = (part: Partial<Unit>, merge = Object.keys(part).join()) =>
    onChange?.({ ...unit, ...part }, merge);
  const { choice, check, number } = settingInputs(
    unit.settings,
    (settings, key) => change({ settings }, key),
    () => readOnly,
  );
  return (
    <Sheet columns>
      <Panel title={t("Unit")}>
        <Stack gap="sm">
          <Autocomplete
            label={t("Plant unit")}
            description={t("Other units name this one by it.")}
            data={units}
            readOnly={readOnly}
            value={unit.unit}
            onChange={(name) => change({ unit: name })}
          />
          <TextField
            label={t("Group")}
            readOnly={readOnly}
            value={unit.group}
            onChange={(group) => change({ group })}
          />
          <TagsInput
            label={t("Sync partners")}
            data={units}
            splitChars={[]}
            readOnly={readOnly}
            value={unit.partners}
            onChange={(partners) => change({ partners })}
          />
          {choice("batch_source", t("Batch IDs come from"), {
            internal: "Phaseline",
            external: t("The plant or another system"),
          })}
          {check("automatic", t("Deploy in Automatic, so that other units can start it"))}
        </Stack>
      </Panel>
      <Panel title={t("Steps")}>
        <Stack gap="sm">
          {choice("output_mode", t("Outputs that a step does not set"), {
            reset: t("Go to 0"),
            latch: t("Keep their values"),
          })}
          {number("minimum_s", t("Minimum step time (s)"), SECONDS)}
          {number("monitoring_s", t("Monitoring time of each step (s); 0 is off"), SECONDS)}
          {check("archive", t("Record each step"))}
        </Stack>
      </Panel>
      <Panel title={t("Holds and restarts")}>
        <Stack gap="sm">
          {choice("resume_mode", t("After a hold"), {
            "at step": t("Resume at the step"),
            "from start": t("Resume from the start"),
          })}
          {check("hold_on_restart", t("Hold after a restart"))}
          {number("restart_cycles", t("Cycles to wait after a restart"), { min: 0, max: 1000 })}
          {number("longest_gap_s", t("Longest loss of connection that is no restart (s)"), SECONDS)}
        </Stack>
      </Panel>
    </Sheet>
  );
}
