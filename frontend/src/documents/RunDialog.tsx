import { Select, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useNavigate } from "react-router";
import { request, useAll } from "@/api";
import { FormDialog } from "@/ui";
import { titleOf, type VersionLink } from "./version";

type Named = { id: number; name: string };

/** Puts a document that runs by itself on a unit, or a program on a controller. */
export function RunDialog(props: { version: VersionLink; test?: boolean; onClose: () => void }) {
  const { version, test = false, onClose } = props;
  const navigate = useNavigate();
  const onController = version.kind === "program";
  const places = useAll<Named>(onController ? "/api/v1/controllers/" : "/api/v1/units/").data ?? [];
  const title = titleOf(version);
  async function submit({
    name,
    unit,
    controller,
  }: {
    name: string;
    unit: string | null;
    controller: string | null;
  }) {
    const body = {
      version: version.id,
      name,
      test,
      ...(unit && { unit }),
      ...(controller && { controller }),
    };
    navigate(`/runs/${(await request<Named>("POST", "/api/v1/runs/", { body })).id}`);
  }
  return (
    <FormDialog
      title={test ? t("Test run of {{title}}", { title }) : t("Deploy {{title}}", { title })}
      initial={{ name: version.name, unit: null, controller: null }}
      submitLabel={test ? t("Create test run") : t("Deploy")}
      onClose={onClose}
      onSubmit={submit}
    >
      {(form) => (
        <>
          {test && <Text>{t("A test run drives the real equipment. Its record is marked as a test.")}</Text>}
          {onController ? (
            <Select
              label={t("Controller")}
              placeholder={t("That of its tags")}
              data={places.map((each) => ({ value: String(each.id), label: each.name }))}
              clearable
              {...form.getInputProps("controller")}
            />
          ) : (
            <Select
              label={t("Unit")}
              description={t("The unit's aliases lead the document to its tags.")}
              placeholder={t("None: use the tags that the document names")}
              data={places.map((each) => each.name)}
              searchable
              clearable
              {...form.getInputProps("unit")}
            />
          )}
          <TextInput label={t("Name of the run")} {...form.getInputProps("name")} />
        </>
      )}
    </FormDialog>
  );
}
