import { ActionIcon, Checkbox, Group, Menu, TextInput } from "@mantine/core";
import { IconBookmark, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { request } from "@/api/client";
import { useAll } from "@/api/query";
import { useSession } from "@/shell/session";
import { FormDialog } from "../FormDialog";
import { notifyProblem } from "../notify";

type State = Record<string, string>;
type Saved = { id: number; name: string; query: State; owner: string };

const ROUTE = "/api/v1/saved-filters/";

/** Named sets of filters and order: the user's own, and those that others share. */
export function SavedFilters({
  id,
  state,
  onChoose,
}: {
  id: string;
  state: State;
  onChoose: (state: State) => void;
}) {
  const { username } = useSession();
  const [opened, setOpened] = useState(false);
  const [saving, setSaving] = useState(false);
  const saved = useAll<Saved>(opened ? ROUTE : null, [], { list: id });
  const forget = (filter: Saved) => request("DELETE", `${ROUTE}${filter.id}/`).catch(notifyProblem);
  return (
    <>
      <Menu position="bottom-end" opened={opened} onChange={setOpened}>
        <Menu.Target>
          <ActionIcon aria-label={t("Saved filters")} title={t("Saved filters")}>
            <IconBookmark size={17} stroke={1.6} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          {saved.data?.map((filter) => (
            <Group key={filter.id} gap={0} wrap="nowrap">
              <Menu.Item onClick={() => onChoose(filter.query)}>{filter.name}</Menu.Item>
              {filter.owner === username && (
                <Menu.Item
                  w="auto"
                  aria-label={t("Forget {{name}}", { name: filter.name })}
                  onClick={() => forget(filter)}
                >
                  <IconTrash size={14} />
                </Menu.Item>
              )}
            </Group>
          ))}
          <Menu.Item onClick={() => setSaving(true)}>{t("Save these filters…")}</Menu.Item>
          <Menu.Item onClick={() => onChoose({})}>{t("Clear the filters")}</Menu.Item>
        </Menu.Dropdown>
      </Menu>
      {saving && (
        <FormDialog
          title={t("Save these filters")}
          initial={{ name: "", shared: false }}
          onSubmit={(values) => request("POST", ROUTE, { body: { ...values, list: id, query: state } })}
          onClose={() => setSaving(false)}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} data-autofocus {...form.getInputProps("name")} />
              <Checkbox
                label={t("Offer it to everyone")}
                {...form.getInputProps("shared", { type: "checkbox" })}
              />
            </>
          )}
        </FormDialog>
      )}
    </>
  );
}
