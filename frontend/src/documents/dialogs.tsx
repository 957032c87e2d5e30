import { Select, type SelectProps, Text, Textarea, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useNavigate } from "react-router";
import { request, useAll } from "@/api";
import { FormDialog, notify } from "@/ui";
import { wordsFor } from "./kinds";
import {
  type Content,
  DOCUMENTS,
  ifMatch,
  move,
  pageOf,
  remember,
  titleOf,
  type Version,
  versionUrl,
} from "./version";

interface Props {
  version: Version;
  onClose: () => void;
}

/** Left out where the plant has no areas. */
export function AreaSelect(props: Omit<SelectProps, "data">) {
  const areas = useAll<{ id: number; name: string }>("/api/v1/areas/", ["area"]).data ?? [];
  if (areas.length === 0) return null;
  const data = areas.map((area) => ({ value: String(area.id), label: area.name }));
  return (
    <Select label={t("Plant area")} placeholder={t("The whole plant")} clearable data={data} {...props} />
  );
}

export function NewDialog({ kind, onClose }: { kind: string; onClose: () => void }) {
  const navigate = useNavigate();
  return (
    <FormDialog
      title={wordsFor(kind)?.create ?? t("New document")}
      initial={{ name: "", description: "", area: null as string | null }}
      submitLabel={t("Create")}
      onClose={onClose}
      onSubmit={async (values) =>
        navigate(pageOf(remember(await request<Version>("POST", DOCUMENTS, { body: { kind, ...values } }))))
      }
    >
      {(form) => (
        <>
          <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
          <Textarea label={t("Description")} autosize minRows={2} {...form.getInputProps("description")} />
          <AreaSelect {...form.getInputProps("area")} />
        </>
      )}
    </FormDialog>
  );
}

export function PropertiesDialog({ version, onClose }: Props) {
  const initial = {
    name: version.name,
    description: version.description,
    area: version.area?.toString() ?? null,
  };
  const editable = version.actions.includes("save");
  const renames = version.actions.includes("rename");
  async function submit({ name, description, area }: typeof initial) {
    if (area !== initial.area) await move(version, "area", { area });
    if (name === initial.name && description === initial.description) return;
    const body = { content: { ...version.content, name: name.trim(), description } };
    const headers = ifMatch(version.edition);
    remember(await request<Version>("PUT", versionUrl(version.id), { body, headers }));
  }
  return (
    <FormDialog title={titleOf(version)} initial={initial} onClose={onClose} onSubmit={submit}>
      {(form) => (
        <>
          <TextInput
            label={t("Name")}
            description={!renames && t("Only a first draft can be renamed.")}
            disabled={!renames}
            data-autofocus
            {...form.getInputProps("name")}
          />
          <Textarea
            label={t("Description")}
            autosize
            minRows={2}
            disabled={!editable}
            {...form.getInputProps("description")}
          />
          <AreaSelect {...form.getInputProps("area")} />
        </>
      )}
    </FormDialog>
  );
}

/** With `content`, the copy is made of unsaved work, and `onCopied` lets go of that work. */
export function DuplicateDialog(props: Props & { content?: Content; onCopied?: () => void }) {
  const { version, content, onCopied, onClose } = props;
  const navigate = useNavigate();
  async function submit({ name }: { name: string }) {
    const copy = await move(version, "duplicate", { name, content });
    onCopied?.();
    navigate(pageOf(copy));
  }
  return (
    <FormDialog
      title={t("Duplicate {{title}}", { title: titleOf(version) })}
      initial={{ name: t("Copy of {{name}}", { name: version.name }).slice(0, 256) }}
      submitLabel={t("Duplicate")}
      onClose={onClose}
      onSubmit={submit}
    >
      {(form) => <TextInput label={t("Name of the copy")} data-autofocus {...form.getInputProps("name")} />}
    </FormDialog>
  );
}

export function SubmitDialog({ version, onClose }: Props) {
  return (
    <FormDialog
      title={t("Submit {{title}}", { title: titleOf(version) })}
      size="lg"
      initial={{ note: version.note }}
      submitLabel={t("Submit for approval")}
      onClose={onClose}
      onSubmit={(body) => move(version, "submit", body).then(() => notify(t("Submitted for approval")))}
    >
      {(form) => (
        <>
          <Text>
            {t("It cannot be edited while it is in review. Nobody who worked on it can approve it.")}
          </Text>
          <Textarea
            label={t("Note for the approvers")}
            description={t("What has changed, and why.")}
            autosize
            minRows={3}
            data-autofocus
            {...form.getInputProps("note")}
          />
        </>
      )}
    </FormDialog>
  );
}
