import { Button, Checkbox, NativeSelect, SimpleGrid } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { request, type Schema, useGet } from "@/api";
import { TagPicker } from "@/features/plant/TagPicker";
import { options } from "@/features/recipes/words";
import { useCan } from "@/shell";
import { confirm, Facts, FormDialog, formatValue, Loaded, NumberField, Page, Panel } from "@/ui";
import { ReactionFunctions } from "./functions/ReactionFunctions";

type Values = Required<Schema<"BatchSettings">>;

const ROUTE = "/api/v1/batch-settings/";
const ON_LOSS = { hold: t("Hold"), pause: t("Pause") };
const POLICIES = {
  ...ON_LOSS,
  keep: t("Keep the state"),
  reconcile: t("Go on where the PLC agrees, else hold"),
};
const LABELS: Record<keyof Values, string> = {
  after_shutdown: t("After an orderly shutdown"),
  after_crash: t("After a crash"),
  on_communication_loss: t("A phase that loses communication"),
  write_timeout_s: t("Time for the PLC to confirm a write"),
  reason_required: t("Every change of a batch's values needs a reason"),
  disallow_parallel: t("Parallel branches are disallowed"),
  job_tag: t("Tag that gives the job ID"),
  job_at_start: t("Read the job ID at Start, not at creation"),
};

function ChangeDialog({ settings, onClose }: { settings: Values; onClose: () => void }) {
  async function save(values: Values) {
    const effect = t(
      "Every running batch whose recipe has parallel branches is aborted, and such recipes no longer run.",
    );
    const grave = values.disallow_parallel && !settings.disallow_parallel;
    if (
      grave &&
      !(await confirm({
        title: t("Disallow parallel branches?"),
        effect,
        action: t("Disallow"),
        danger: true,
      }))
    )
      return;
    // Only what was changed here, so that someone else's change to the rest stands.
    const changed = Object.entries(values).filter(([key, value]) => value !== opened[key as keyof Values]);
    await request("PATCH", ROUTE, { body: Object.fromEntries(changed) });
  }
  const [opened] = useState(settings);
  return (
    <FormDialog title={t("Batch settings")} size={560} initial={opened} onSubmit={save} onClose={onClose}>
      {(form) => {
        const check = (key: keyof Values) => (
          <Checkbox label={LABELS[key]} {...form.getInputProps(key, { type: "checkbox" })} />
        );
        return (
          <>
            <SimpleGrid cols={2} spacing="xs">
              <NativeSelect
                label={LABELS.after_shutdown}
                data={options(POLICIES)}
                data-autofocus
                {...form.getInputProps("after_shutdown")}
              />
              <NativeSelect
                label={LABELS.after_crash}
                data={options(POLICIES)}
                {...form.getInputProps("after_crash")}
              />
              <NativeSelect
                label={LABELS.on_communication_loss}
                data={options(ON_LOSS)}
                {...form.getInputProps("on_communication_loss")}
              />
              <NumberField
                label={LABELS.write_timeout_s}
                unit="s"
                {...form.getInputProps("write_timeout_s")}
              />
            </SimpleGrid>
            <TagPicker
              label={LABELS.job_tag}
              clearable
              value={form.values.job_tag || null}
              error={form.errors.job_tag}
              onChange={(tag) => form.setFieldValue("job_tag", tag ?? "")}
            />
            {check("job_at_start")}
            {check("reason_required")}
            {check("disallow_parallel")}
          </>
        );
      }}
    </FormDialog>
  );
}

export default function Settings() {
  const can = useCan();
  const query = useGet<Values>(ROUTE, ["settings"]);
  const [changing, setChanging] = useState(false);
  const shown = (key: keyof Values, value: Values[keyof Values]) => {
    if (typeof value === "boolean") return value ? t("Yes") : t("No");
    if (typeof value === "number") return formatValue(value, "s");
    return key === "job_tag" ? value || t("None") : POLICIES[value as keyof typeof POLICIES];
  };
  return (
    <Page title={t("Batch settings")} description={t("A batch keeps the rules that it was created with.")}>
      <Panel
        title={t("Rules")}
        actions={
          can("batches.configure") && (
            <Button variant="default" onClick={() => setChanging(true)}>
              {t("Change")}
            </Button>
          )
        }
      >
        <Loaded query={query}>
          {(settings) => (
            <>
              <Facts
                rows={(Object.keys(LABELS) as (keyof Values)[]).map((key) => [
                  LABELS[key],
                  shown(key, settings[key]),
                ])}
              />
              {changing && <ChangeDialog settings={settings} onClose={() => setChanging(false)} />}
            </>
          )}
        </Loaded>
      </Panel>
      {(can("batches.configure") || can("batches.webhooks")) && <ReactionFunctions />}
    </Page>
  );
}
