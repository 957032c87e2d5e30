import { t } from "i18next";
import { useGet } from "@/api";
import type { RunSummary } from "@/runs";
import type { RunSpec } from "@/shell";
import { type Column, DataTable, TagValue } from "@/ui";

interface Module {
  name: string;
  description: string;
}

const SIGNALS = {
  output: t("Output"),
  feedback: t("Feedback"),
  automatic: t("In automatic"),
  interlocked: t("Interlocked"),
};

/** The control modules of the unit sequence that stands on a unit. */
export function Modules({ run }: { run: RunSummary }) {
  const spec = useGet<RunSpec<{ modules: Module[] }>>(`/api/v1/runs/${run.id}/spec/`, ["runspec"]).data;
  if (!spec?.document.modules.length) return null;
  const signals = Object.entries(SIGNALS).flatMap(([key, title]): Column<Module>[] => {
    const tagOf = (module: Module) => spec.bindings[`${module.name}.${key}`];
    const render = (module: Module) => tagOf(module) && <TagValue tag={tagOf(module)} />;
    return spec.document.modules.some(tagOf) ? [{ key, title, render, width: 110 }] : [];
  });
  return (
    <DataTable<Module>
      plain
      id="unit-modules"
      prefix={`modules${run.id}_`}
      label={t("Control modules")}
      title={t("Control modules")}
      rows={spec.document.modules}
      rowKey={(module) => module.name}
      columns={[
        { key: "name", title: t("Name") },
        { key: "description", title: t("Description") },
        ...signals,
      ]}
    />
  );
}
