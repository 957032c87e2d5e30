import {
  Checkbox,
  Group,
  NativeSelect,
  Select,
  SimpleGrid,
  Stack,
  Table,
  Text,
  TextInput,
} from "@mantine/core";
import type { UseFormReturnType } from "@mantine/form";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useNavigate } from "react-router";
import { request, type Schema, useAll, useGet, type Value } from "@/api";
import { TagPicker } from "@/features/plant/TagPicker";
import { withKey } from "@/features/recipes/model/types";
import { DURATIONS, MODES, options } from "@/features/recipes/words";
import { told } from "@/locales";
import {
  type DataType,
  Findings,
  FormDialog,
  formatLimits,
  formatTyped,
  NumberField,
  notify,
  ProblemAlert,
  Section,
  TextField,
  ValueInput,
} from "@/ui";
import { BATCHES, type Batch, pageOf } from "./model";
import { PlaceFields, placeBody, placeValues } from "./PlaceFields";

type Preview = Schema<"BatchPreview">;
type Row = Preview["values"][number];

const OF_THE_RECIPE = {
  formula: null as string | null,
  size: null as number | null,
  units: {} as Record<string, string>,
  lots: {} as Record<string, string>,
  values: {} as Record<string, Record<string, Value>>,
};
const BLANK = {
  ...OF_THE_RECIPE,
  ...placeValues(),
  recipe: null as string | null,
  name: "",
  description: "",
  reason: "",
  job_id: "",
  job_tag: null as string | null,
  mode: "automatic",
  queue: false,
};

type Values = typeof BLANK;
type Form = UseFormReturnType<Values>;

function choicesOf({ recipe, formula, size, units, values, reason }: Values, test: boolean) {
  return {
    recipe: Number(recipe),
    formula: formula === null ? null : Number(formula),
    size,
    units,
    values,
    reason,
    test,
  };
}

function ValueRows({ form, rows }: { form: Form; rows: Row[] }) {
  const { values, lots } = form.values;
  const withLots = rows.some((row) => row.material);
  function set({ element, name }: Row, value: Value | null) {
    const own = withKey(values[element] ?? {}, name, value === "" ? null : value);
    form.setFieldValue("values", withKey(values, element, Object.keys(own).length > 0 ? own : null));
  }
  return (
    <Table verticalSpacing={3} horizontalSpacing={4} withRowBorders={false} aria-label={t("Values")}>
      <Table.Tbody>
        {rows.map((row) => {
          const label = [
            row.step
              .split(" › ")
              .at(-1)
              ?.replace(/^step /, ""),
            row.name === "@minimum" ? DURATIONS.minimum : row.name,
          ]
            .filter(Boolean)
            .join(": ");
          const type = row.type as DataType;
          return (
            <Table.Tr key={`${row.element} ${row.name}`} h={36}>
              <Table.Th scope="row" fw={400} title={row.step}>
                {label}{" "}
                {row.material && row.material !== row.name && (
                  <Text span c="dimmed">
                    {row.material}
                  </Text>
                )}
              </Table.Th>
              <Table.Td w={190}>
                {row.changeable ? (
                  <ValueInput
                    aria-label={label}
                    type={type}
                    unit={row.unit}
                    minimum={row.minimum}
                    maximum={row.maximum}
                    placeholder={
                      row.expression ||
                      (row.inherited === null
                        ? formatLimits(row)
                        : formatTyped(row.inherited, type === "duration" ? "numeric" : type))
                    }
                    value={values[row.element]?.[row.name]}
                    onChange={(value) => set(row, value)}
                  />
                ) : (
                  <Text pl={10}>{formatTyped(row.value, type, row.unit)}</Text>
                )}
              </Table.Td>
              {withLots && (
                <Table.Td w={150}>
                  {row.material && (
                    <TextField
                      aria-label={t("Lot of {{material}}", { material: row.material })}
                      placeholder={t("Lot")}
                      value={lots[row.name]}
                      onChange={(lot) => form.setFieldValue("lots", withKey(lots, row.name, lot || null))}
                    />
                  )}
                </Table.Td>
              )}
            </Table.Tr>
          );
        })}
      </Table.Tbody>
    </Table>
  );
}

/** What follows from the recipe: its formulas, units and values, worked out by the server as they are chosen. */
function Choices({ form, test }: { form: Form; test: boolean }) {
  const [asked] = useDebouncedValue(JSON.stringify(choicesOf(form.values, test)), 200);
  const { data: preview, error } = useQuery({
    queryKey: ["batch-preview", asked],
    queryFn: ({ signal }) =>
      request<Preview>("POST", `${BATCHES}preview/`, { body: JSON.parse(asked), signal }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  if (!preview) return <ProblemAlert problem={error} />;

  const { units, values } = form.values;
  const formula = preview.formulas.find((each) => String(each.id) === form.values.formula);
  const faultAt = (where: string) =>
    told(preview.findings.find((each) => each.where === where)?.message ?? "");
  const sized = preview.formulas.length > 0 || faultAt("size") !== undefined || form.values.size !== null;
  const rows = preview.values.filter((row) => row.element === "" || row.changeable);
  const changed = rows.filter((row) => values[row.element]?.[row.name] !== undefined);
  const unplaced = preview.findings.filter(
    ({ where }) => where !== "size" && !/^(units|values)\./.test(where),
  );
  const limits =
    formula &&
    formatLimits({ minimum: formula.minimum_size, maximum: formula.maximum_size, unit: formula.size_unit });
  return (
    <>
      <SimpleGrid cols={2} spacing="xs">
        {preview.formulas.length > 0 && (
          <Select
            label={t("Formula")}
            clearable
            searchable
            placeholder={t("None: the recipe's own values")}
            data={preview.formulas.map((each) => ({
              value: String(each.id),
              label: `${each.name} v${each.version}`,
            }))}
            {...form.getInputProps("formula")}
          />
        )}
        {sized && (
          <NumberField
            label={t("Size")}
            unit={formula?.size_unit}
            allowNegative={false}
            placeholder={formula && `${formula.size}${limits && ` (${limits})`}`}
            {...form.getInputProps("size")}
            error={form.errors.size ?? faultAt("size")}
          />
        )}
        {preview.needs.map(({ name, choice, candidates }) => (
          <Select
            key={name}
            label={name}
            required={choice === "creation"}
            clearable
            placeholder={
              { creation: t("Choose a unit"), operator: t("Chosen later by an operator") }[choice] ??
              t("The first free one")
            }
            data={candidates}
            value={units[name] ?? null}
            error={units[name] && faultAt(`units.${name}`)}
            onChange={(unit) => form.setFieldValue("units", withKey(units, name, unit))}
          />
        ))}
      </SimpleGrid>
      {rows.length > 0 && (
        <Section title={t("Values")}>
          <div style={{ maxHeight: 290, overflowY: "auto" }}>
            <ValueRows form={form} rows={rows} />
          </div>
          {changed.length > 0 && (
            <TextInput
              label={t("Reason for the changed values")}
              required={changed.some((row) => row.reason_required)}
              {...form.getInputProps("reason")}
            />
          )}
        </Section>
      )}
      <ProblemAlert problem={error} />
      <Findings findings={unplaced} />
    </>
  );
}

interface Props {
  /** Without it, the user chooses among the released recipes. */
  version?: { id: number; name: string };
  test?: boolean;
  queue?: boolean;
  /** A batch that is not queued is opened, ready to be started. */
  onQueued?: (batch: Batch) => void;
  onClose: () => void;
}

export function CreateDialog({ version, test = false, queue = false, onQueued, onClose }: Props) {
  const navigate = useNavigate();
  const recipes = useAll<Schema<"Version">>(version ? null : "/api/v1/recipes/", ["version"], {
    status: "released",
    level: "master",
    ordering: "name",
  });
  const jobTag = useGet<{ job_tag: string }>("/api/v1/batch-settings/", ["settings"]).data?.job_tag;

  async function create(values: Values) {
    const { name, description, lots, job_id, job_tag, mode } = values;
    const body = {
      ...choicesOf(values, test),
      name,
      description,
      lots,
      job_id,
      job_tag: job_tag ?? "",
      mode,
      queue: values.queue,
      ...(values.queue && placeBody(values)),
    };
    const batch = await request<Batch>("POST", BATCHES, { body });
    if (!values.queue) return navigate(pageOf(batch.id));
    notify(t("{{name}} is queued.", { name: batch.name }));
    onQueued?.(batch);
  }

  return (
    <FormDialog<Values>
      title={
        version
          ? test
            ? t("Test run of {{name}}", version)
            : t("New batch of {{name}}", version)
          : t("New batch")
      }
      size={640}
      initial={{ ...BLANK, recipe: version ? String(version.id) : null, queue }}
      validate={({ recipe }) => ({ recipe: recipe ? null : t("Choose a recipe.") })}
      submitLabel={t("Create")}
      onSubmit={create}
      onClose={onClose}
    >
      {(form) => (
        <>
          {test && (
            <Text c="dimmed">{t("A test run drives the real plant. Its record is marked as a test.")}</Text>
          )}
          {!version && (
            <Select
              label={t("Recipe")}
              searchable
              allowDeselect={false}
              data-autofocus
              nothingFoundMessage={t("No such recipe is released.")}
              data={(recipes.data ?? []).map((each) => ({
                value: String(each.id),
                label: `${each.name} v${each.version}`,
              }))}
              {...form.getInputProps("recipe")}
              onChange={(recipe) => form.setValues({ ...OF_THE_RECIPE, recipe })}
            />
          )}
          <Group grow gap="xs" align="start">
            <TextInput
              label={t("Name")}
              placeholder={t("Numbered automatically")}
              data-autofocus={version ? true : undefined}
              {...form.getInputProps("name")}
            />
            <TextInput
              label={t("Job ID")}
              placeholder={jobTag ? t("From the tag {{tag}}", { tag: jobTag }) : t("Optional")}
              {...form.getInputProps("job_id")}
            />
          </Group>
          {form.values.recipe && <Choices key={form.values.recipe} form={form} test={test} />}
          <details>
            <summary style={{ padding: "3px 0", color: "var(--pl-accent)", cursor: "pointer" }}>
              {t("More options")}
            </summary>
            <Stack gap="xs" pt={4}>
              <TextInput label={t("Description")} {...form.getInputProps("description")} />
              <Group grow gap="xs" align="start">
                <NativeSelect label={t("Mode")} data={options(MODES)} {...form.getInputProps("mode")} />
                <TagPicker
                  label={t("Take the job ID from a tag")}
                  clearable
                  value={form.values.job_tag}
                  error={form.errors.job_tag}
                  onChange={(tag) => form.setFieldValue("job_tag", tag)}
                />
              </Group>
            </Stack>
          </details>
          <Checkbox
            label={t("Queue it")}
            description={t("It then starts by itself, in its turn, once its first units are free.")}
            {...form.getInputProps("queue", { type: "checkbox" })}
          />
          {form.values.queue && <PlaceFields form={form} />}
        </>
      )}
    </FormDialog>
  );
}
