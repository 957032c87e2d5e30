/** Inputs that several panes of the editor share. */
import { Select, type SelectProps, Textarea } from "@mantine/core";
import { t } from "i18next";
import { StEditor, type StEditorProps } from "@/st";
import { useEditing } from "./editing";

const NO_MARKS: [] = [];

/** ST over the names of this level. The recipe's validation checks it, and the pane lists what it finds. */
export function Expression(props: StEditorProps) {
  return <StEditor singleLine names={useEditing().names} findings={NO_MARKS} {...props} />;
}

export function LongText(props: {
  label: string;
  value: string;
  readOnly: boolean;
  onChange: (text: string) => void;
}) {
  return (
    <Textarea
      autosize
      minRows={1}
      maxRows={8}
      {...props}
      onChange={(event) => props.onChange(event.currentTarget.value)}
    />
  );
}

type ChoiceProps = Omit<SelectProps, "value" | "onChange" | "data"> & {
  value: string;
  onChange: (value: string) => void;
};

/** A choice among names, which keeps showing a value that is no longer among them. "" is none. */
export function NameSelect({ value, onChange, names, ...select }: ChoiceProps & { names: string[] }) {
  return (
    <Select
      searchable
      allowDeselect={false}
      clearButtonProps={{ "aria-label": t("Clear") }}
      data-fixed={select.readOnly || undefined}
      {...select}
      data={[...new Set([...names, value])].filter(Boolean)}
      value={value || null}
      onChange={(chosen) => onChange(chosen ?? "")}
    />
  );
}

/** A unit by its name, or one of those that the recipe asks for by class. */
export function UnitSelect({ inherited, ...select }: ChoiceProps & { inherited?: string }) {
  const { recipe, equipment } = useEditing();
  return (
    <NameSelect
      label={t("Unit")}
      clearable
      placeholder={inherited ? t("{{unit}} (inherited)", { unit: inherited }) : t("None")}
      nothingFoundMessage={t("No such unit. Units are defined under Plant.")}
      names={[...recipe.units, ...equipment.plant.units].map((each) => each.name)}
      {...select}
    />
  );
}
