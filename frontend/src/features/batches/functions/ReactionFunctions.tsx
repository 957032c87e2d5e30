import { Button, Group, JsonInput, NativeSelect, Select, TextInput } from "@mantine/core";
import { IconPlus, IconTrash, IconWebhook } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { Problem, refresh, request, type Schema, useGet } from "@/api";
import { SecretDialog } from "@/features/accounts/SecretDialog";
import { options } from "@/features/recipes/words";
import { useCan } from "@/shell";
import { confirm, DataTable, Empty, FormDialog, IconButton, notifyProblem } from "@/ui";
import { FunctionFields } from "./FunctionFields";
import { NEW_FUNCTION, type RecipeFunction } from "./model";

type Action = Schema<"ReactionAction">;

const ROUTE = "/api/v1/reaction-actions/";
const KINDS = { function: t("Recipe function"), webhook: t("Webhook"), plugin: t("Plug-in") };

function parsed(text: string): object {
  try {
    return JSON.parse(text || "{}");
  } catch {
    throw new Problem(400, { errors: { options: t("This is not JSON.") } });
  }
}

function ActionDialog({
  action,
  onSecret,
  onClose,
}: {
  action?: Action;
  onSecret: (secret: string) => void;
  onClose: () => void;
}) {
  const can = useCan();
  const plugins = useGet<string[]>(`${ROUTE}plugins/`).data ?? [];
  const kinds = options(KINDS).filter(
    ({ value }) =>
      value === action?.kind || can(value === "webhook" ? "batches.webhooks" : "batches.configure"),
  );
  const {
    url = "",
    plugin = null,
    ...rest
  } = (action?.settings ?? {}) as { url?: string; plugin?: string | null };
  const initial = {
    name: action?.name ?? "",
    description: action?.description ?? "",
    kind: action?.kind ?? kinds[0]?.value ?? "function",
    call: (action?.kind === "function" ? action.settings : NEW_FUNCTION) as unknown as RecipeFunction,
    settings: { url, plugin },
    options: action?.kind === "plugin" ? JSON.stringify(rest, null, 2) : "",
  };

  async function save({ name, description, kind, call, settings: given, options: own }: typeof initial) {
    const settings =
      kind === "function"
        ? call
        : kind === "webhook"
          ? { url: given.url }
          : { ...parsed(own), plugin: given.plugin };
    const saved = await request<Action>(action ? "PATCH" : "POST", action ? `${ROUTE}${action.id}/` : ROUTE, {
      body: { name, description, kind, settings },
    });
    if (saved.secret) onSecret(saved.secret);
  }

  return (
    <FormDialog
      title={action?.name ?? t("Add a reaction function")}
      size={820}
      initial={initial}
      onSubmit={save}
      onClose={onClose}
    >
      {(form) => (
        <>
          <Group grow gap="xs" align="start">
            <TextInput label={t("Name")} data-autofocus {...form.getInputProps("name")} />
            <TextInput label={t("Description")} {...form.getInputProps("description")} />
            <NativeSelect label={t("Kind")} data={kinds} {...form.getInputProps("kind")} />
          </Group>
          {form.values.kind === "function" && (
            <FunctionFields
              without={["release"]}
              value={form.values.call}
              onChange={(call) => form.setFieldValue("call", call)}
            />
          )}
          {form.values.kind === "webhook" && (
            <TextInput
              label={t("Address")}
              description={t("It is sent the event as JSON, signed with a secret.")}
              {...form.getInputProps("settings.url")}
            />
          )}
          {form.values.kind === "plugin" && (
            <>
              <Select
                label={t("Plug-in")}
                data={plugins}
                searchable
                nothingFoundMessage={t("None is installed.")}
                {...form.getInputProps("settings.plugin")}
              />
              <JsonInput
                label={t("Its settings, as JSON")}
                autosize
                minRows={3}
                {...form.getInputProps("options")}
              />
            </>
          )}
        </>
      )}
    </FormDialog>
  );
}

/** What the reactions of phases can call. */
export function ReactionFunctions() {
  const [editing, setEditing] = useState<{ action?: Action }>();
  const [secret, setSecret] = useState("");
  async function remove({ id, name }: Action) {
    const effect = t("Reactions that call it will do nothing but report that it is missing.");
    if (
      await confirm({ title: t("Remove {{name}}?", { name }), effect, action: t("Remove"), danger: true })
    ) {
      await request("DELETE", `${ROUTE}${id}/`).then(() => refresh("action"), notifyProblem);
    }
  }
  return (
    <>
      <DataTable<Action>
        id="reaction-functions"
        label={t("Reaction functions")}
        url={ROUTE}
        watch={["action"]}
        plain
        title={t("Reaction functions")}
        toolbar={
          <Button variant="default" leftSection={<IconPlus size={14} />} onClick={() => setEditing({})}>
            {t("Add")}
          </Button>
        }
        columns={[
          { key: "name", title: t("Name") },
          { key: "kind", title: t("Kind"), render: (action) => KINDS[action.kind] },
          { key: "description", title: t("Description") },
        ]}
        onRowClick={(action) => setEditing({ action })}
        rowActions={(action) => (
          <IconButton
            label={t("Remove {{name}}", { name: action.name })}
            icon={IconTrash}
            onClick={() => remove(action)}
          />
        )}
        empty={
          <Empty icon={IconWebhook} title={t("No reaction functions")}>
            {t("A phase's reaction can call one by its name: a recipe function, a webhook or a plug-in.")}
          </Empty>
        }
      />
      {editing && <ActionDialog {...editing} onSecret={setSecret} onClose={() => setEditing(undefined)} />}
      {secret && (
        <SecretDialog title={t("The webhook's secret")} secret={secret} onClose={() => setSecret("")} />
      )}
    </>
  );
}
