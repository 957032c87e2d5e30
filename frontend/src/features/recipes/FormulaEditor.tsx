import { Button, Group, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { type Schema, useAll, useGet } from "@/api";
import { told } from "@/locales";
import type { EditorProps } from "@/shell";
import { StEditor } from "@/st";
import {
  formatValue,
  Mark,
  NumberField,
  Panel,
  type RowColumn,
  RowsEditor,
  SeverityIcon,
  TextField,
  ValueInput,
} from "@/ui";
import { LongText, NameSelect } from "./editor/fields";
import { limitColumn, textColumn } from "./editor/Parameters";
import type { Formula, Parameter, Recipe } from "./model/types";
import { options } from "./words";

type Item = Formula["items"][number];

const SCALINGS = { fixed: t("Fixed"), linear: t("With the size"), expression: t("By expression") };
const NAMES = ["Amount", "BatchSize", "FormulaSize"].map((name) => ({ name, type: "LREAL" }));

function itemFor(parameter: Parameter): Item {
  const value = parameter.value ?? { binary: false, string: "", numeric: 0, duration: 0 }[parameter.type];
  return {
    parameter: parameter.name,
    material: parameter.material,
    value,
    unit: parameter.unit,
    scaling: parameter.material ? "linear" : "fixed",
    expression: "",
    minimum: null,
    maximum: null,
  };
}

/** The materials and values that make one product with a recipe. */
export default function FormulaEditor({
  document: formula,
  onChange,
  findings,
  changes,
  readOnly,
}: EditorProps<Formula>) {
  const versions =
    useAll<Schema<"Version">>("/api/v1/recipes/", ["version"], { level: "master", ordering: "-version" })
      .data ?? [];
  const ofRecipe = versions.filter((each) => each.name === formula.recipe);
  const version = ofRecipe.find((each) => each.status === "released") ?? ofRecipe[0];
  const recipe = useGet<{ content: Recipe }>(version ? `/api/v1/recipes/${version.id}/` : null, ["version"])
    .data?.content;
  const parameters = recipe?.body.parameters ?? [];
  const missing = parameters.filter(
    (parameter) => !formula.items.some((item) => item.parameter === parameter.name),
  );
  const change = (part: Partial<Formula>, typing = Object.keys(part).join()) =>
    onChange({ ...formula, ...part }, typing);
  const size = (key: "minimum_size" | "maximum_size", label: string) => (
    <NumberField
      label={label}
      unit={formula.size_unit}
      allowNegative={false}
      readOnly={readOnly}
      value={formula[key]}
      onChange={(value) => change({ [key]: value })}
    />
  );

  const columns: RowColumn<Item>[] = [
    {
      title: t("Parameter"),
      width: 220,
      render(item, set, field) {
        const found = findings.find((each) => each.element === item.parameter);
        const choose = (name: string) =>
          set(parameters.filter((each) => each.name === name).map(itemFor)[0] ?? {});
        return (
          <Group gap={4} wrap="nowrap" align="start">
            <NameSelect
              {...field}
              miw={120}
              flex={1}
              error={found?.severity === "error" && told(found.message)}
              description={found && found.severity !== "error" && told(found.message)}
              inputWrapperOrder={["input", "description", "error"]}
              leftSection={found && <SeverityIcon severity={found.severity} />}
              names={missing.map((each) => each.name)}
              value={item.parameter}
              onChange={choose}
            />
            {changes?.some((each) => each.element === item.parameter) && (
              <Mark tone="complete">{t("Changed")}</Mark>
            )}
          </Group>
        );
      },
    },
    textColumn("material", t("Material")),
    {
      title: t("Value at {{size}}", { size: formatValue(formula.size, formula.size_unit) }),
      width: 150,
      render(item, set, field) {
        const type =
          parameters.find((each) => each.name === item.parameter)?.type ??
          (typeof item.value === "string"
            ? "string"
            : typeof item.value === "boolean"
              ? "binary"
              : "numeric");
        // An emptied input is stored as text, which validation reports, and never as a zero.
        return (
          <ValueInput
            {...field}
            type={type}
            unit={item.unit}
            value={item.value}
            onChange={(value) => set({ value: value ?? "" })}
          />
        );
      },
    },
    {
      title: t("Scaling"),
      width: 260,
      render: (item, set, { readOnly: disabled, ...field }) => (
        <Stack gap={4}>
          <NativeSelect
            {...field}
            miw={130}
            disabled={disabled}
            data={options(SCALINGS)}
            value={item.scaling}
            onChange={(event) => set({ scaling: event.currentTarget.value as Item["scaling"] })}
          />
          {item.scaling === "expression" && (
            <StEditor
              singleLine
              hideLabel
              label={t("Expression for {{name}}", { name: item.parameter })}
              placeholder="Amount * SQRT(BatchSize / FormulaSize)"
              expected="LREAL"
              names={NAMES}
              readOnly={disabled}
              value={item.expression}
              onChange={(expression) => set({ expression })}
            />
          )}
        </Stack>
      ),
    },
    limitColumn("minimum", t("Minimum")),
    limitColumn("maximum", t("Maximum")),
  ];
  const addAll = !readOnly && missing.length > 0 && (
    <Button
      variant="default"
      onClick={() => onChange({ ...formula, items: [...formula.items, ...missing.map(itemFor)] })}
    >
      {t("Add all of the recipe's parameters")}
    </Button>
  );
  const [next] = missing;

  return (
    <Stack gap="sm" flex={1} mih={0} style={{ overflowY: "auto" }}>
      <Panel title={t("Product")} style={{ flex: "none" }}>
        <SimpleGrid cols={{ base: 2, md: 4 }} spacing="sm" maw={1100}>
          <NameSelect
            label={t("Recipe")}
            readOnly={readOnly}
            names={versions.map((each) => each.name).sort()}
            value={formula.recipe}
            onChange={(name) => change({ recipe: name })}
          />
          <TextField
            label={t("Product")}
            readOnly={readOnly}
            value={formula.product}
            onChange={(product) => change({ product })}
          />
          <div style={{ gridColumn: "span 2" }}>
            <LongText
              label={t("Description")}
              readOnly={readOnly}
              value={formula.description}
              onChange={(description) => change({ description })}
            />
          </div>
          <NumberField
            label={t("Written for a size of")}
            unit={formula.size_unit}
            allowNegative={false}
            readOnly={readOnly}
            error={formula.size <= 0 && t("Must be above 0.")}
            value={formula.size || null}
            onChange={(value) => change({ size: value ?? 0 })}
          />
          <TextField
            label={t("Size measured in")}
            readOnly={readOnly}
            value={formula.size_unit}
            onChange={(size_unit) => change({ size_unit })}
          />
          {size("minimum_size", t("Smallest batch"))}
          {size("maximum_size", t("Largest batch"))}
        </SimpleGrid>
      </Panel>
      <Panel title={t("Materials and values")} actions={addAll} style={{ flex: "none" }}>
        <RowsEditor<Item>
          label={t("Materials and values")}
          rows={formula.items}
          columns={columns}
          readOnly={readOnly}
          ordered
          empty={
            recipe
              ? t("Give values to the parameters of {{recipe}}.", { recipe: recipe.name })
              : t("Choose the recipe first: a formula gives values to its parameters.")
          }
          addLabel={t("Add item")}
          create={next && (() => itemFor(next))}
          onChange={(items, typing) => onChange({ ...formula, items }, typing)}
        />
        {formula.items.length > 0 && (
          <Text c="dimmed" size="xs" mt="xs">
            {t("Minimum and maximum hold for the scaled value: a batch size that breaks them is refused.")}
          </Text>
        )}
      </Panel>
    </Stack>
  );
}
