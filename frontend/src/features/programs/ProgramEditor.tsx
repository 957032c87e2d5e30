import { t } from "i18next";
import { useMemo, useState } from "react";
import { errorsBy, Parts, Sheet, useFocus } from "@/editing";
import classes from "@/features/controller/controller.module.css";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import { StEditor, type StEditorProps } from "@/st";
import { useSetParams } from "@/ui";
import { Connections } from "./Connections";
import { Outline, unitsOf } from "./Outline";
import { pageOf } from "./PartTable";
import { Settings } from "./Settings";
import { Tasks } from "./Tasks";

function partOf(element?: string | null): string {
  if (!element || element === "source" || element === "settings") return element ?? "source";
  return element.startsWith("connection") ? "connections" : "tasks";
}

export default function ProgramEditor(props: EditorProps<Program>) {
  const { document, onChange, findings, readOnly, focus } = props;
  const setParams = useSetParams();
  const [reveal, setReveal] = useState<StEditorProps["reveal"]>();
  const units = useMemo(() => unitsOf(document.source), [document.source]);
  useFocus(focus, (place) => {
    const connection = /^connection\/(\d+)/.exec(place.element ?? "")?.[1];
    setParams({ tab: partOf(place.element), page: connection ? pageOf(Number(connection)) : null });
    setReveal(place);
  });

  const source = () => (
    <Sheet>
      <div className={classes.source}>
        <Outline units={units} tasks={document.tasks} onPick={setReveal} />
        <StEditor
          label={t("Source")}
          hideLabel
          system
          mode="source"
          value={document.source}
          description={
            readOnly
              ? undefined
              : t(
                  "A PROGRAM runs once it is listed under Tasks. Its variables reach the plant through Connections.",
                )
          }
          onChange={(text) => onChange({ ...document, source: text }, "source")}
          readOnly={readOnly}
          findings={findings.filter((finding) => partOf(finding.element) === "source")}
          reveal={reveal}
          minLines={16}
          maxHeight="calc(100vh - 310px)"
        />
      </div>
    </Sheet>
  );
  return (
    <Parts
      label={t("Parts of the program")}
      errors={errorsBy(findings, (finding) => partOf(finding.element))}
      parts={{
        source: [t("Source"), source],
        tasks: [t("Tasks"), () => <Tasks {...props} units={units} />],
        connections: [t("Connections"), () => <Connections {...props} units={units} />],
        settings: [t("Settings"), () => <Settings {...props} />],
      }}
    />
  );
}
