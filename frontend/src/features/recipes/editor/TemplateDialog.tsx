import { Select } from "@mantine/core";
import { t } from "i18next";
import { request, type Schema, useAll } from "@/api";
import { FormDialog, stateLook } from "@/ui";
import { joined } from "../graph";
import { create } from "../model/create";
import type { Block, Recipe } from "../model/types";
import { LEVELS } from "../words";
import { useEditing } from "./editing";

export function TemplateDialog({
  onChoose,
  onClose,
}: {
  onChoose: (block: Block) => void;
  onClose: () => void;
}) {
  const { recipe } = useEditing();
  const versions = useAll<Schema<"Version">>("/api/v1/recipes/", ["version"], {
    latest: true,
    ordering: "name",
  });
  const templates = (versions.data ?? []).filter(
    (each) => each.level && each.level !== "master" && each.name !== recipe.name,
  );

  async function insert({ template }: { template: string | null }) {
    const { content } = await request<{ content: Recipe }>("GET", `/api/v1/recipes/${template}/`);
    const level = content.level === "master" ? "procedure" : content.level;
    onChoose(create("block", { name: content.name, template: content.name, level, body: content.body }));
  }

  return (
    <FormDialog
      title={t("Insert from a template")}
      initial={{ template: null as string | null }}
      validate={({ template }) => ({ template: template ? null : t("Choose a template.") })}
      submitLabel={t("Insert")}
      onSubmit={insert}
      onClose={onClose}
    >
      {(form) => (
        <Select
          label={t("Template")}
          description={t(
            "A template is a recipe whose use is set to operation or unit procedure. Its instance follows it, and can override its values.",
          )}
          searchable
          data-autofocus
          nothingFoundMessage={t("There is no such template.")}
          data={templates.map((each) => ({
            value: String(each.id),
            label: joined(each.name, LEVELS[each.level as Block["level"]], stateLook(each.status).label),
          }))}
          {...form.getInputProps("template")}
        />
      )}
    </FormDialog>
  );
}
