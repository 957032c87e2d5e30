import { Button } from "@mantine/core";
import { IconFileImport } from "@tabler/icons-react";
import { t } from "i18next";
import { type ComponentType, useMemo, useState } from "react";
import type { Change } from "@/api";
import { errorsBy, type Part, Parts, useFocus } from "@/editing";
import { MergeDialog, marksOf, Split } from "@/grid";
import type { EditorProps } from "@/shell";
import { useParam, useSetParams } from "@/ui";
import { Modules, Parameters, Steps } from "./Lists";
import { JumpView, StepView } from "./MatrixViews";
import { portsOf, routesOf, type Unit } from "./model";
import type { ViewProps } from "./parts";
import { Sequences } from "./Sequences";
import { Settings } from "./Settings";
import { Signals } from "./Signals";
import { Translations } from "./Translations";

function elementOf({ element, field }: Change) {
  return field && field !== "position" && !element?.startsWith("sequence:")
    ? `${element}/${field.replace(" › ", "/").replace(/ s$/, "_s")}`
    : element;
}

/** The tab that shows an element, and the element's parts. A name may itself hold a slash. */
function locate(unit: Unit, element: string): [tab: string, parts: string[]] {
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
  if (table === "sequence") return ["sequences", parts];
  return [table === "signal" ? "signals" : "settings", []];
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
  const [tab] = useParam("tab");
  const setParams = useSetParams();
  const [found, setFound] = useState<{ tab: string; parts: string[] }>();
  const [importing, setImporting] = useState(false);
  const marks = useMemo(() => marksOf(findings, changes, elementOf), [findings, changes]);
  const errors = useMemo(
    () => errorsBy(findings, ({ element }) => locate(unit, element ?? "")[0]),
    [findings, unit],
  );

  useFocus(focus, ({ element }) => {
    const [target, parts] = locate(unit, element ?? "");
    const route = target === "sequences" && parts[1] !== "number" ? parts[0] : null;
    setParams({ tab: target, route: route ?? null, cell: null });
    setFound({ tab: target, parts });
  });

  const props = {
    unit,
    marks,
    versionId,
    focus: found?.tab === tab ? found.parts : undefined,
    onChange: readOnly ? undefined : onChange,
  };
  const part = (label: string, View: ComponentType<ViewProps>): Part => [
    label,
    () => (
      <Split>
        <View {...props} />
      </Split>
    ),
  ];
  return (
    <>
      <Parts
        label={t("Parts of the unit sequence")}
        errors={errors}
        parts={{
          matrix: part(t("Matrix"), StepView),
          modules: part(t("Modules"), Modules),
          parameters: part(t("Parameters"), Parameters),
          steps: part(t("Steps"), Steps),
          sequences: [t("Sequences"), () => <Sequences {...props} />],
          jumps: part(t("Jumps"), JumpView),
          signals: part(t("Signals"), Signals),
          translations: part(t("Translations"), Translations),
          settings: [t("Settings"), () => <Settings {...props} />],
        }}
        actions={
          !readOnly && (
            <Button
              variant="default"
              leftSection={<IconFileImport size={15} />}
              onClick={() => setImporting(true)}
            >
              {t("Import a spreadsheet")}
            </Button>
          )
        }
      />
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
    </>
  );
}
