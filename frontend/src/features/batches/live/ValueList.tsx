import { Button, Checkbox, Textarea, VisuallyHidden } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import type { Value } from "@/api";
import { options } from "@/features/recipes/words";
import {
  DataTable,
  Dialog,
  FormDialog,
  formatLimits,
  formatTyped,
  IconButton,
  limitError,
  Mark,
  TagValue,
  ValueInput,
} from "@/ui";
import { submitCommand, useWatching } from "./batch";
import classes from "./live.module.css";
import { type BatchValue, mayChange, parameterValues, shownValue, stepValues } from "./values";

function ChangeDialog({ value: subject, onClose }: { value: BatchValue; onClose: () => void }) {
  const { run, spec } = useWatching();
  const { slot, path, label, owner, changed } = subject;
  const needsReason =
    slot.reason_required ||
    (spec.options.rules as { reason_required?: boolean } | undefined)?.reason_required;
  return (
    <FormDialog
      title={t("Change {{name}} of {{owner}}", { name: label, owner: path ? owner : run.name })}
      initial={{ value: (subject.value ?? null) as Value | null, reset: false, reason: "" }}
      validate={({ value, reset, reason }) => ({
        value: reset ? null : value === null ? t("Give a value.") : limitError(value, slot),
        reason: needsReason && !reason.trim() ? t("Give a reason.") : null,
      })}
      onSubmit={({ value, reset, reason }) =>
        submitCommand(run.id, "SetValue", {
          element: path,
          name: slot.name,
          value: reset ? null : value,
          reason,
        })
      }
      submitLabel={t("Change")}
      onClose={onClose}
    >
      {(form) => (
        <>
          {!form.values.reset && (
            <ValueInput
              label={label}
              description={formatLimits(slot)}
              type={slot.type}
              unit={slot.unit}
              toggle={slot.toggle}
              data-autofocus
              {...form.getInputProps("value")}
            />
          )}
          {changed && (
            <Checkbox
              label={t("Go back to the value of the recipe or formula")}
              {...form.getInputProps("reset", { type: "checkbox" })}
            />
          )}
          <Textarea label={t("Reason")} required={needsReason} {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}

function ChangeButton({ value }: { value: BatchValue }) {
  const watching = useWatching();
  const [changing, setChanging] = useState(false);
  if (!value.slot.changeable || !(changing || watching.can("SetValue"))) return null;
  return (
    <>
      <IconButton
        size={24}
        label={t("Change {{name}}", { name: value.label })}
        icon={IconPencil}
        disabled={!mayChange(value, watching)}
        onClick={() => setChanging(true)}
      />
      {changing && <ChangeDialog value={value} onClose={() => setChanging(false)} />}
    </>
  );
}

function SetValue({ value }: { value: BatchValue }) {
  return (
    <>
      {shownValue(value)} {value.changed && <Mark tone="complete">{t("Changed")}</Mark>}
    </>
  );
}

function Actual({ value: { path, actual, slot } }: { value: BatchValue }) {
  const { viewOf, equipment } = useWatching();
  const view = viewOf(path);
  if (!actual || !view) return null;
  const reported = view.reports?.[actual.name];
  if (reported !== undefined || !view.active) return formatTyped(reported, actual.type, slot.unit);
  return (
    <TagValue tag={actual.tag} unit={equipment.unitOfMeasure(actual)} type={equipment.tagOf(actual)?.type} />
  );
}

export function ValueList({ values }: { values: BatchValue[] }) {
  const measured = values.some((each) => each.actual);
  return (
    <table className={classes.values}>
      {measured && (
        <thead>
          <tr>
            <th>
              <VisuallyHidden>{t("Name")}</VisuallyHidden>
            </th>
            <th>{t("Set")}</th>
            <th>{t("Actual")}</th>
            <td />
          </tr>
        </thead>
      )}
      <tbody>
        {values.map((value) => (
          <tr key={value.slot.name}>
            <th scope="row" title={value.slot.description}>
              {value.label}
            </th>
            <td>
              <SetValue value={value} />
            </td>
            {measured && (
              <td>
                <Actual value={value} />
              </td>
            )}
            <td>
              <ChangeButton value={value} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

const YES_NO = { true: t("Yes"), false: t("No") };

function EveryValue() {
  const watching = useWatching();
  const rows = [
    ...parameterValues(watching),
    ...[...watching.members.values()].flatMap((member) => stepValues(member, watching)),
  ];
  return (
    <DataTable<BatchValue>
      id="batch-values"
      prefix="values."
      label={t("Values")}
      rows={rows}
      rowKey={(row) => `${row.path} ${row.slot.name}`}
      columns={[
        { key: "owner", title: t("Step"), sort: true, filter: true },
        { key: "label", title: t("Name"), sort: true, filter: true },
        { key: "set", title: t("Set"), render: (row) => <SetValue value={row} /> },
        { key: "actual", title: t("Actual"), render: (row) => <Actual value={row} /> },
        { key: "limits", title: t("Limits"), render: (row) => formatLimits(row.slot) },
        {
          key: "changeable",
          title: t("Changeable"),
          value: (row) => row.slot.changeable,
          filter: options(YES_NO),
          render: (row) => YES_NO[`${row.slot.changeable}`],
        },
      ]}
      rowActions={(row) => <ChangeButton value={row} />}
    />
  );
}

export function EveryValueButton() {
  const { run } = useWatching();
  const [opened, setOpened] = useState(false);
  return (
    <>
      <Button variant="default" size="compact-xs" h={24} onClick={() => setOpened(true)}>
        {t("All values")}
      </Button>
      {opened && (
        <Dialog
          title={t("Values of {{name}}", { name: run.name })}
          size={960}
          onClose={() => setOpened(false)}
        >
          <EveryValue />
        </Dialog>
      )}
    </>
  );
}
