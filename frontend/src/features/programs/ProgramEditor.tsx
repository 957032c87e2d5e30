import { Tabs } from "@mantine/core";
import { t } from "i18next";
import { useEffect, useEffectEvent, useMemo, useState } from "react";
import classes from "@/features/controller/controller.module.css";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import { StEditor, type StEditorProps } from "@/st";
import { Mark, useParam } from "@/ui";
import { Connections } from "./Connections";
import { Outline, unitsOf } from "./Outline";
import { Settings } from "./Settings";
import { Tasks } from "./Tasks";

const PARTS = {
  source: t("Source"),
  tasks: t("Tasks"),
  connections: t("Connections"),
  settings: t("Settings"),
};

function partOf(element?: string | null): string {
  if (!element || element === "source" || element === "settings") return element ?? "source";
  return element.startsWith("connection") ? "connections" : "tasks";
}

export default function ProgramEditor(props: EditorProps<Program>) {
  const { document, onChange, findings, readOnly, focus } = props;
  const [part, setPart] = useParam("part", "source");
  const [reveal, setReveal] = useState<StEditorProps["reveal"]>();
  const units = useMemo(() => unitsOf(document.source), [document.source]);
  const show = useEffectEvent((place: NonNullable<typeof focus>) => {
    setPart(partOf(place.element));
    setReveal(place);
  });
  useEffect(() => {
    if (focus) show(focus);
  }, [focus]);
  const within = (key: string) => findings.filter((finding) => partOf(finding.element) === key);

  return (
    <Tabs
      value={part in PARTS ? part : "source"}
      onChange={setPart}
      keepMounted={false}
      style={{ flex: 1, minHeight: 0, overflow: "auto" }}
    >
      <Tabs.List mb="sm">
        {Object.entries(PARTS).map(([key, label]) => {
          const errors = within(key).filter((finding) => finding.severity === "error").length;
          return (
            <Tabs.Tab key={key} value={key} rightSection={errors > 0 && <Mark tone="error">{errors}</Mark>}>
              {label}
            </Tabs.Tab>
          );
        })}
      </Tabs.List>
      <Tabs.Panel value="source" className={classes.source}>
        <Outline units={units} tasks={document.tasks} onPick={setReveal} />
        <StEditor
          label={t("Source")}
          hideLabel
          system
          mode="source"
          value={document.source}
          onChange={(source) => onChange({ ...document, source }, "source")}
          readOnly={readOnly}
          findings={within("source")}
          reveal={reveal}
          minLines={16}
          maxHeight="calc(100vh - 340px)"
        />
      </Tabs.Panel>
      <Tabs.Panel value="tasks">
        <Tasks {...props} units={units} />
      </Tabs.Panel>
      <Tabs.Panel value="connections">
        <Connections {...props} units={units} />
      </Tabs.Panel>
      <Tabs.Panel value="settings">
        <Settings {...props} />
      </Tabs.Panel>
    </Tabs>
  );
}
