import { Checkbox, NativeSelect, SimpleGrid, TextInput } from "@mantine/core";
import { t } from "i18next";
import { FormDialog, NumberField, ValueInput } from "@/ui";
import { familyOf, type Station, save, TAG_TYPES, TAGS, type Tag, useStations } from "./model";
import { ControllerSelect, RowSelect } from "./parts";

const BLANK = {
  name: "",
  description: "",
  type: "REAL",
  unit: "",
  node: "",
  member: "",
  writable: true,
  hold_when_stopped: false,
} as const;

/** Leaves out what the form no longer shows, so that a hidden field cannot be the cause of a refusal. */
function tidied(tag: Partial<Tag>): Partial<Tag> {
  const family = familyOf(tag.type ?? "");
  return {
    ...tag,
    ...(tag.station == null ? { node: "", member: "" } : { initial: null }),
    ...(family !== "numeric" && { minimum: null, maximum: null }),
    ...(family !== "string" && { max_length: null }),
  };
}

export function TagDialog({
  tag,
  station,
  onClose,
}: {
  tag: Tag | null;
  station?: Station;
  onClose: () => void;
}) {
  const stations = useStations();
  return (
    <FormDialog<Partial<Tag>>
      title={tag ? t("Edit {{name}}", { name: tag.name }) : t("Add tag")}
      size="lg"
      initial={tag ?? { ...BLANK, controller: station?.controller, station: station?.id }}
      onClose={onClose}
      onSubmit={(values) => save(TAGS, tag, tidied(values))}
    >
      {(form) => {
        const family = familyOf(form.values.type ?? "");
        const unit = form.values.type === "TIME" ? "ms" : form.values.unit;
        const value = (name: string) => ({ type: family, unit, ...form.getInputProps(name) });
        return (
          <>
            <SimpleGrid cols={2} verticalSpacing="sm">
              <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
              <NativeSelect
                label={t("Type")}
                data={TAG_TYPES}
                {...form.getInputProps("type")}
                onChange={({ currentTarget }) =>
                  form.setValues({
                    type: currentTarget.value as Tag["type"],
                    ...(familyOf(currentTarget.value) !== family && {
                      initial: null,
                      substitute: null,
                      safe: null,
                    }),
                  })
                }
              />
            </SimpleGrid>
            <TextInput label={t("Description")} {...form.getInputProps("description")} />
            <SimpleGrid cols={2} verticalSpacing="sm">
              <ControllerSelect disabled={Boolean(tag)} {...form.getInputProps("controller")} />
              <RowSelect
                label={t("Station")}
                placeholder={t("None: held in memory")}
                clearable
                rows={stations?.filter((each) => each.controller === form.values.controller)}
                {...form.getInputProps("station")}
              />
            </SimpleGrid>
            {form.values.station != null && (
              <>
                <TextInput
                  label={t("Node")}
                  required
                  placeholder="nsu=urn:plant;s=R1.Level"
                  {...form.getInputProps("node")}
                />
                <TextInput
                  label={t("Member")}
                  description={t("Of an array or a structure: [3], Speed or Motors[2].Speed")}
                  {...form.getInputProps("member")}
                />
              </>
            )}
            <SimpleGrid cols={3} verticalSpacing="sm">
              {family === "numeric" && (
                <>
                  <TextInput label={t("Unit of measure")} {...form.getInputProps("unit")} />
                  <NumberField label={t("Minimum")} unit={unit} {...form.getInputProps("minimum")} />
                  <NumberField label={t("Maximum")} unit={unit} {...form.getInputProps("maximum")} />
                </>
              )}
              {family === "string" && (
                <NumberField label={t("Longest text")} {...form.getInputProps("max_length")} />
              )}
              {form.values.station == null && <ValueInput label={t("Initial value")} {...value("initial")} />}
              <ValueInput label={t("Substitute value")} {...value("substitute")} />
              <ValueInput label={t("Safe value")} {...value("safe")} />
            </SimpleGrid>
            <Checkbox
              label={t("Phaseline may write it")}
              {...form.getInputProps("writable", { type: "checkbox" })}
            />
            <Checkbox
              label={t("Keep its last value when a controller program stops, instead of the safe value")}
              {...form.getInputProps("hold_when_stopped", { type: "checkbox" })}
            />
          </>
        );
      }}
    </FormDialog>
  );
}
