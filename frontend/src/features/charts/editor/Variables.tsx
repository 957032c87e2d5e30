import { Autocomplete, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { freshName } from "@/chart";
import { Check, Choice } from "@/editing";
import { TagPicker } from "@/features/plant/TagPicker";
import { type RowColumn, RowsEditor, TextField } from "@/ui";
import type { Variable } from "../model/types";
import type { Editing } from "./context";
import { OtherFindings } from "./fields";

const TYPES = "BOOL INT DINT REAL LREAL TIME STRING WORD TON TOF TP CTU CTD R_TRIG F_TRIG SR RS".split(" ");
const SECTIONS = {
  input: t("Input"),
  output: t("Output"),
  in_out: t("In and out"),
  local: t("Local"),
  temporary: t("Temporary"),
  external: t("Global"),
};

const text = (
  title: string,
  key: "name" | "initial" | "address" | "comment",
  width?: number,
): RowColumn<Variable> => ({
  title,
  width,
  render: (row, change, field) => (
    <TextField
      {...field}
      miw={width ?? 160}
      value={row[key]}
      onChange={(value) => change({ [key]: value })}
    />
  ),
});

const flag = (title: string, key: "retain" | "constant"): RowColumn<Variable> => ({
  title,
  width: 1,
  render: (row, change, field) => (
    <Check {...field} mt={6} checked={row[key]} onChange={(on) => change({ [key]: on })} />
  ),
});

const COLUMNS: RowColumn<Variable>[] = [
  text(t("Name"), "name", 190),
  {
    title: t("Use"),
    width: 115,
    render: (row, change, field) => (
      <Choice
        {...field}
        miw={100}
        labels={SECTIONS}
        value={row.section}
        onChange={(section) => change({ section })}
      />
    ),
  },
  {
    title: t("Type"),
    width: 130,
    render: (row, change, field) => (
      <Autocomplete
        {...field}
        miw={90}
        data={TYPES}
        filter={({ options }) => options}
        value={row.type}
        onChange={(type) => change({ type })}
      />
    ),
  },
  {
    title: t("Tag"),
    width: 220,
    render: (row, change, field) => (
      <TagPicker
        {...field}
        miw={200}
        value={row.tag}
        writable={row.section === "output"}
        onChange={(name, tag) =>
          change({ tag: name, ...(tag && { type: tag.type, comment: row.comment || tag.description }) })
        }
      />
    ),
  },
  text(t("Initial value"), "initial", 100),
  text(t("Comment"), "comment"),
  flag(t("Retain"), "retain"),
  flag(t("Constant"), "constant"),
];

export function Variables({ editing }: { editing: Editing }) {
  const { chart } = editing;
  const located = chart.variables.some((each) => each.address);
  return (
    <Stack gap="xs">
      <OtherFindings editing={editing} element="variables" />
      <Text c="dimmed">
        {t(
          "Inputs and outputs stand for tags. Without a tag here, the unit's alias of the same name binds them when the chart is deployed.",
        )}
      </Text>
      <RowsEditor<Variable>
        label={t("Variables")}
        rows={chart.variables}
        readOnly={editing.readOnly}
        columns={located ? COLUMNS.toSpliced(4, 0, text(t("Address"), "address", 90)) : COLUMNS}
        addLabel={t("Add variable")}
        empty={t("No variables yet.")}
        create={() => ({
          name: freshName(
            "Variable",
            chart.variables.map((each) => each.name),
            "",
          ),
          type: "BOOL",
          section: chart.variables.at(-1)?.section ?? "input",
          initial: "",
          address: "",
          constant: false,
          retain: false,
          tag: null,
          comment: "",
        })}
        onChange={(variables, typing) => editing.change({ ...chart, variables }, typing)}
      />
    </Stack>
  );
}
