import {
  Button,
  Checkbox,
  Group,
  MultiSelect,
  NumberInput,
  Select,
  Textarea,
  TextInput,
} from "@mantine/core";
import { IconArrowUp, IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { request, type Schema, useAll } from "@/api";
import { wordsFor } from "@/documents/kinds";
import { ifMatch } from "@/documents/version";
import { useCan } from "@/shell";
import { DataTable, FormDialog, IconButton, Page } from "@/ui";

type Policy = Schema<"ApprovalPolicy">;

const POLICIES = "/api/v1/approval-policies/";
const OLDER = {
  outdate: t("Become outdated"),
  keep: t("Stay released"),
  refuse: t("Must be withdrawn first"),
};
const nameOf = (policy: Policy) => wordsFor(policy.kind)?.plural ?? policy.kind;

function wordStep({ name, count = 1, signers = [], role }: Policy["steps"][number]): string {
  const who = signers.length > 0 ? signers.join(", ") : t("any approver");
  return `${name}: ${count} × ${who}${role ? ` (${role})` : ""}`;
}

function PolicyDialog({ policy, onClose }: { policy: Policy; onClose: () => void }) {
  const people = useAll<Schema<"Signer">>(`${POLICIES}signers/`, ["account"]).data ?? [];
  const roles = [
    ...new Set([...people.flatMap((each) => each.roles), ...policy.steps.map((each) => each.role ?? "")]),
  ];
  return (
    <FormDialog
      title={t("Approval steps: {{kind}}", { kind: nameOf(policy) })}
      size={860}
      initial={{ ...policy, reason: "" }}
      onClose={onClose}
      onSubmit={(values) =>
        request("PUT", `${POLICIES}${policy.kind}/`, {
          body: { ...values, steps: values.steps.map((step) => ({ ...step, role: step.role ?? "" })) },
          headers: ifMatch(policy.edition),
        })
      }
    >
      {(form) => (
        <>
          {form.values.steps.map((_, index) => (
            <Group key={index} align="flex-start" gap="xs" wrap="nowrap">
              <TextInput
                w={170}
                label={t("Step {{number}}", { number: index + 1 })}
                {...form.getInputProps(`steps.${index}.name`)}
              />
              <MultiSelect
                flex={1}
                label={t("Signers")}
                placeholder={form.values.steps[index]?.signers?.length ? undefined : t("Any approver")}
                data={people.map((each) => ({
                  value: each.username,
                  label: `${each.full_name} (${each.username})`,
                }))}
                {...form.getInputProps(`steps.${index}.signers`)}
              />
              <Select
                w={130}
                label={t("Further role")}
                placeholder={t("None")}
                clearable
                data={roles.filter((role) => role && role !== "approver")}
                {...form.getInputProps(`steps.${index}.role`)}
                value={form.values.steps[index]?.role || null}
              />
              <NumberInput
                w={90}
                label={t("Signatures")}
                min={1}
                max={10}
                allowDecimal={false}
                {...form.getInputProps(`steps.${index}.count`)}
              />
              <IconButton
                mt={24}
                label={t("Move up")}
                icon={IconArrowUp}
                disabled={index === 0}
                onClick={() => form.reorderListItem("steps", { from: index, to: index - 1 })}
              />
              <IconButton
                mt={24}
                label={t("Remove step")}
                icon={IconTrash}
                disabled={form.values.steps.length === 1}
                onClick={() => form.removeListItem("steps", index)}
              />
            </Group>
          ))}
          <Group>
            <Button
              variant="default"
              leftSection={<IconPlus size={14} />}
              onClick={() => form.insertListItem("steps", { name: "", signers: [], role: "", count: 1 })}
            >
              {t("Add step")}
            </Button>
          </Group>
          <Checkbox
            label={t("The last signature also releases the version")}
            {...form.getInputProps("release_on_approval", { type: "checkbox" })}
          />
          <Select
            label={t("Versions released earlier")}
            allowDeselect={false}
            data={Object.entries(OLDER).map(([value, label]) => ({ value, label }))}
            {...form.getInputProps("older_versions")}
          />
          <Textarea
            label={t("Reason for the change")}
            required
            autosize
            minRows={2}
            {...form.getInputProps("reason")}
          />
        </>
      )}
    </FormDialog>
  );
}

export default function Policies() {
  const [editing, setEditing] = useState<Policy>();
  const edits = useCan()("documents.policy");
  return (
    <Page
      title={t("Approval steps")}
      description={t(
        "Steps are signed in order, each by different people. A version in review keeps the steps it was submitted under.",
      )}
    >
      <DataTable<Policy>
        id="approval-policies"
        label={t("Approval steps")}
        plain
        url={POLICIES}
        watch={["policy"]}
        rowKey={(row) => row.kind}
        onRowClick={edits ? setEditing : undefined}
        columns={[
          { key: "kind", title: t("Kind"), render: nameOf },
          { key: "steps", title: t("Steps"), render: (row) => row.steps.map(wordStep).join(" → ") },
          {
            key: "release",
            title: t("Release"),
            render: (row) =>
              row.release_on_approval ? t("By the last signature") : t("By a separate signature"),
          },
          {
            key: "older",
            title: t("Versions released earlier"),
            render: (row) => OLDER[row.older_versions ?? "outdate"],
          },
        ]}
      />
      {editing && <PolicyDialog policy={editing} onClose={() => setEditing(undefined)} />}
    </Page>
  );
}
