/** A recipe function with its selector, as a form. */
import { Checkbox, Group, MultiSelect, NativeSelect, SimpleGrid, Stack } from "@mantine/core";
import { IconTag } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { TagPicker } from "@/features/plant/TagPicker";
import { MODES, options } from "@/features/recipes/words";
import { commandLabel } from "@/runs";
import { IconButton, NumberField, Section, stateLook, TextField } from "@/ui";
import { STATUSES } from "../model";
import {
  type BatchSelector,
  EVERY_BATCH,
  type FromTag,
  FUNCTIONS,
  isFromTag,
  type Pick,
  type RecipeFunction,
  type Selector,
} from "./model";

const PICKS = { all: t("All"), oldest: t("Oldest"), newest: t("Newest") };
const VERSION_STATUSES = ["draft", "test", "in_review", "approved", "released", "outdated"].map((value) => ({
  value,
  label: stateLook(value).label,
}));
const COMMANDS = ["Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort"].map((value) => ({
  value,
  label: commandLabel(value),
}));
const NONE = { value: "", label: t("None") };
const FORMATS = { "recipe-xml": t("Recipe XML"), batchml: "BatchML", json: "JSON" };
const CONFLICTS = {
  skip: t("Skip"),
  create: t("Create new"),
  overwrite: t("Overwrite"),
  "new-version": t("New version"),
};

interface Field<Held> {
  value: Held;
  onChange: (value: Held) => void;
}

/** A value that is typed, or read from a tag when the function runs. */
function OrTag<Held>({
  label,
  value,
  onChange,
  blank,
  children,
}: Field<Held | FromTag> & { label: string; blank: Held; children: (value: Held) => ReactNode }) {
  const tagged = isFromTag(value);
  return (
    <Group gap={2} wrap="nowrap" align="end">
      <div style={{ flex: 1, minWidth: 0 }}>
        {tagged ? (
          <TagPicker
            label={t("{{field}}, from a tag", { field: label })}
            value={value.tag || null}
            onChange={(tag) => onChange({ tag: tag ?? "" })}
          />
        ) : (
          children(value)
        )}
      </div>
      <IconButton
        label={t("Read {{field}} from a tag", { field: label })}
        icon={IconTag}
        aria-pressed={tagged}
        {...(tagged && { variant: "light", color: "steel" })}
        onClick={() => onChange(tagged ? blank : { tag: "" })}
      />
    </Group>
  );
}

function Pattern({
  blank = "*",
  placeholder,
  ...field
}: Field<string | FromTag> & { label: string; blank?: string; placeholder?: string }) {
  return (
    <OrTag<string> {...field} blank={blank}>
      {(text) => (
        <TextField label={field.label} placeholder={placeholder} value={text} onChange={field.onChange} />
      )}
    </OrTag>
  );
}

function Id(field: Field<number | FromTag | null> & { label: string }) {
  return (
    <OrTag<number | null> {...field} blank={null}>
      {(id) => (
        <NumberField
          label={field.label}
          placeholder={t("Any")}
          allowDecimal={false}
          allowNegative={false}
          value={id}
          onChange={field.onChange}
        />
      )}
    </OrTag>
  );
}

function Choice<Held extends string>({
  value,
  onChange,
  ...select
}: Field<Held> & { label: string; data: { value: string; label: string }[] }) {
  return (
    <NativeSelect
      {...select}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value as Held)}
    />
  );
}

const fields =
  <Whole extends object>({ value, onChange }: Field<Whole>) =>
  <Key extends keyof Whole>(key: Key): Field<Whole[Key]> => ({
    value: value[key],
    onChange: (part) => onChange({ ...value, [key]: part }),
  });

function Batches(props: Field<BatchSelector>) {
  const field = fields(props);
  return (
    <SimpleGrid cols={3} spacing="xs">
      <Pattern label={t("Batch name")} {...field("name")} />
      <Id label={t("Batch ID")} {...field("id")} />
      <Pattern label={t("Job ID")} {...field("job_id")} />
      <MultiSelect
        label={t("Batch status")}
        placeholder={t("Any")}
        data={options(STATUSES)}
        {...field("status")}
      />
      <Choice<Pick> label={t("Of these batches")} data={options(PICKS)} {...field("pick")} />
    </SimpleGrid>
  );
}

function SelectorFields({ offerBatches, ...props }: Field<Selector> & { offerBatches: boolean }) {
  const field = fields(props);
  const { version, batches, case_sensitive } = props.value;
  const fixed = typeof version !== "string";
  return (
    <Section title={t("Selector")}>
      <SimpleGrid cols={3} spacing="xs">
        <Pattern label={t("Recipe name")} {...field("name")} />
        <Id label={t("Recipe ID")} {...field("id")} />
        <Choice<Pick | "fixed">
          label={t("Version")}
          data={options({ ...PICKS, fixed: t("A given one") })}
          value={fixed ? "fixed" : version}
          onChange={(pick) => field("version").onChange(pick === "fixed" ? 1 : pick)}
        />
        {fixed && (
          <Id
            label={t("Version number")}
            value={version === 0 ? null : version}
            onChange={(number) => field("version").onChange(number ?? 0)}
          />
        )}
        <MultiSelect
          label={t("Recipe status")}
          placeholder={t("Any")}
          data={VERSION_STATUSES}
          {...field("status")}
        />
        <Choice<Pick> label={t("Of these recipes, for each name")} data={options(PICKS)} {...field("pick")} />
      </SimpleGrid>
      <Checkbox
        label={t("Names match only in the same case")}
        checked={case_sensitive}
        onChange={(event) => field("case_sensitive").onChange(event.currentTarget.checked)}
      />
      {offerBatches && (
        <Checkbox
          label={t("Select batches of these recipes")}
          checked={batches !== null}
          onChange={(event) => field("batches").onChange(event.currentTarget.checked ? EVERY_BATCH : null)}
        />
      )}
      {batches && <Batches value={batches} onChange={field("batches").onChange} />}
    </Section>
  );
}

export function FunctionFields({ without = [], ...props }: Field<RecipeFunction> & { without?: string[] }) {
  const field = fields(props);
  const { value, onChange } = props;
  const kind = value.function;
  function choose(chosen: RecipeFunction["function"]) {
    const batches =
      chosen === "command"
        ? (value.selector.batches ?? EVERY_BATCH)
        : chosen === "export"
          ? value.selector.batches
          : null;
    onChange({ ...value, function: chosen, selector: { ...value.selector, batches } });
  }
  return (
    <Stack gap="sm">
      <SimpleGrid cols={3} spacing="xs">
        <Choice
          label={t("Function")}
          data={options(FUNCTIONS).filter((each) => !without.includes(each.value))}
          value={kind}
          onChange={choose}
        />
        {kind === "command" && (
          <Choice
            label={t("Command")}
            data={[NONE, ...COMMANDS]}
            value={value.command ?? ""}
            onChange={(command) => field("command").onChange(command || null)}
          />
        )}
        {kind === "command" && (
          <Choice
            label={t("Mode")}
            data={[NONE, ...options(MODES)]}
            value={value.mode ?? ""}
            onChange={(mode) => field("mode").onChange(mode || null)}
          />
        )}
        {kind === "create" && (
          <Pattern
            label={t("Name of the batch")}
            blank=""
            placeholder={t("Numbered automatically")}
            {...field("name")}
          />
        )}
        {kind === "create" && (
          <TagPicker
            label={t("Take the job ID from a tag")}
            clearable
            value={value.job_tag || null}
            onChange={(tag) => field("job_tag").onChange(tag ?? "")}
          />
        )}
        {kind === "export" && <Choice label={t("Format")} data={options(FORMATS)} {...field("format")} />}
        {kind === "import" && (
          <TextField label={t("File in the server's folder “exchange”")} {...field("file")} />
        )}
        {kind === "import" && (
          <Choice label={t("If the name is taken")} data={options(CONFLICTS)} {...field("on_conflict")} />
        )}
      </SimpleGrid>
      {kind !== "import" && <SelectorFields offerBatches={kind === "export"} {...field("selector")} />}
    </Stack>
  );
}
