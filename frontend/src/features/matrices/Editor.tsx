import { Button, NavLink } from "@mantine/core";
import { IconFileImport } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect, useEffectEvent, useMemo, useState } from "react";
import type { Change } from "@/api";
import { MergeDialog, marksOf, Split } from "@/grid";
import type { EditorProps } from "@/shell";
import { SeverityIcon, useParam } from "@/ui";
import { Modules, Parameters, Positions, Sequences, Steps, Translations } from "./Lists";
import { JumpView, SequenceView, StepView } from "./MatrixViews";
import classes from "./matrices.module.css";
import { portsOf, routesOf, type Unit } from "./model";
import { UnitView } from "./UnitView";

const VIEWS = {
  matrix: [t("Matrix"), StepView],
  modules: [t("Modules"), Modules],
  parameters: [t("Parameters"), Parameters],
  steps: [t("Steps"), Steps],
  jumps: [t("Jumps"), JumpView],
  unit: [t("Unit and signals"), UnitView],
  translations: [t("Translations"), Translations],
  order: [t("Order"), SequenceView],
  sequences: [t("Sequences"), Sequences],
} as const;
const ROUTE = "sequence:";

function elementOf({ element, field }: Change) {
  return field && field !== "position" && !element?.startsWith(ROUTE)
    ? `${element}/${field.replace(" › ", "/").replace(/ s$/, "_s")}`
    : element;
}

/** The view that shows an element, and the element's parts. A name may itself hold a slash. */
function locate(unit: Unit, element: string): [view: string, parts: string[]] {
  const [table = ""] = element.split(":");
  const rest = element.slice(table.length + 1);
  const named = table === "port" ? portsOf(unit) : table === "step" ? unit.steps : routesOf(unit);
  const names = named.map(({ name }) => name).sort((a, b) => b.length - a.length);
  const name = names.find((each) => `${rest}/`.startsWith(`${each}/`)) ?? "";
  const [first, ...others] = rest.slice(name.length + 1).split("/");
  const parts = [name, first, others.join("/")].filter(Boolean) as string[];
  if (table === "port")
    return [unit.parameters.some((each) => each.name === name) ? "parameters" : "modules", parts];
  if (table === "step")
    return [first === "jumps" ? "jumps" : !first || first === "commands" ? "matrix" : "steps", parts];
  if (table === "sequence") return [first === "number" ? "sequences" : ROUTE + name, parts];
  return ["unit", []];
}

export default function Editor({
  document: unit,
  onChange,
  findings,
  changes,
  readOnly,
  focus,
  versionId,
}: EditorProps<Unit>) {
  const [view, setView] = useParam("view", "matrix");
  const [found, setFound] = useState<string[]>();
  const [importing, setImporting] = useState(false);
  const marks = useMemo(() => marksOf(findings, changes, elementOf), [findings, changes]);
  const faulty = useMemo(
    () =>
      new Set(
        findings
          .filter(({ severity }) => severity === "error")
          .slice(0, 200)
          .map(({ element }) => element && locate(unit, element)[0]),
      ),
    [findings, unit],
  );

  const onFocus = useEffectEvent((element: string) => {
    const [target, parts] = locate(unit, element);
    setView(target);
    setFound(parts);
  });
  useEffect(() => {
    if (focus) onFocus(focus.element ?? "");
  }, [focus]);

  const entry = (key: string, label: string, description?: string) => (
    <NavLink
      key={key}
      component="button"
      label={label}
      pl={description === undefined ? undefined : 26}
      active={view === key}
      aria-current={view === key ? "true" : undefined}
      rightSection={faulty.has(key) ? <SeverityIcon severity="error" /> : description}
      onClick={() => {
        setFound(undefined);
        setView(key);
      }}
    />
  );
  const props = { unit, marks, focus: found, onChange: readOnly ? undefined : onChange };
  const route = routesOf(unit).find(({ name }) => ROUTE + name === view);
  const [, View] = VIEWS[view as keyof typeof VIEWS] ?? VIEWS.matrix;

  return (
    <Split>
      <nav className={classes.tree} aria-label={t("Parts of the unit")}>
        {!readOnly && (
          <Button
            fullWidth
            mb={4}
            variant="default"
            leftSection={<IconFileImport size={15} />}
            onClick={() => setImporting(true)}
          >
            {t("Import a spreadsheet")}
          </Button>
        )}
        {Object.entries(VIEWS).map(([key, [label]]) => entry(key, label))}
        {routesOf(unit).map(({ name, label, positions }) =>
          entry(ROUTE + name, label, String(positions.length || "")),
        )}
      </nav>
      {route ? (
        <Positions key={route.name} {...props} route={route.name} />
      ) : (
        <View {...props} {...{ versionId }} />
      )}
      {importing && (
        <MergeDialog
          title={t("Import a spreadsheet")}
          description={t(
            "An exported workbook replaces the whole unit. A plain matrix, in CSV or a workbook, replaces the cells that it has.",
          )}
          url="/api/v1/unit-sequences/merge/"
          accept=".xlsx,.csv,.txt,.json"
          document={unit}
          onApply={onChange}
          onClose={() => setImporting(false)}
        />
      )}
    </Split>
  );
}
