/** The running source with its values, and the debugger. */
import { Button, Group, Select, Text } from "@mantine/core";
import { t } from "i18next";
import { useCallback, useMemo, useState } from "react";
import { Outline, unitsOf } from "@/features/programs/Outline";
import { useTags } from "@/live";
import { type Live, StEditor } from "@/st";
import { confirm, Empty, formatDuration, Mark, Panel } from "@/ui";
import { useCommands } from "./commands";
import classes from "./controller.module.css";
import type { Online } from "./model";
import { STANDS } from "./Operating";

const NONE: never[] = [];

export function OnlineProgram({ online }: { online: Online }) {
  const { view, values, spec, lost } = online;
  const { source } = spec.document;
  const { can, permitted, send } = useCommands(online);
  const units = useMemo(() => unitsOf(source), [source]);
  const tags = useTags(Object.values(spec.bindings).slice(0, 1000));
  const [chosen, setChosen] = useState<Record<string, string | null>>({});
  const [picked, setPicked] = useState<{ line: number }>();
  const haltedLine = view.halted ? view.halted.line : undefined;
  const reveal = useMemo(() => (haltedLine ? { line: haltedLine } : picked), [haltedLine, picked]);

  const liveValue = useCallback(
    (name: string, line: number): Live => {
      const unit = units.findLast((each) => each.line <= line && line <= each.end);
      if (unit?.kind === "FUNCTION") return undefined;
      const instance = unit && (chosen[unit.name] ?? view.instances[unit.name]?.[0]);
      const path = [`${instance}.${name}`, name]
        .map((each) => each.toLowerCase())
        .find((each) => values.has(each));
      if (!path) return undefined;
      const bound = Object.keys(spec.bindings).find((alias) =>
        [path, name.toLowerCase()].includes(alias.toLowerCase()),
      );
      const reading = bound ? tags[spec.bindings[bound] ?? ""] : undefined;
      if (reading && (reading.quality !== "good" || reading.forced)) return reading;
      const value = values.get(path) ?? null;
      if (lost) return { quality: "stale", last: value, since: null, forced: false };
      const duration = view.durations.includes(path) && typeof value === "number";
      return duration ? formatDuration(value) : value;
    },
    [units, chosen, view, values, spec, tags, lost],
  );

  async function toggle(line: number) {
    const lines = view.breakpoints;
    const question = {
      title: t("Halt at line {{line}}?", { line }),
      effect: STANDS,
      action: t("Set breakpoint"),
      danger: true,
    };
    if (lines.length === 0 && !(await confirm(question))) return;
    send("SetBreakpoints", {
      lines: lines.includes(line) ? lines.filter((each) => each !== line) : [...lines, line],
    });
  }

  if (!view.loaded)
    return <Empty title={t("The memory is empty")}>{t("Choose Change version to load a program.")}</Empty>;
  const several = units.filter((unit) => (view.instances[unit.name]?.length ?? 0) > 1);
  const debugging = permitted("SetBreakpoints") && (
    <>
      {view.halted ? (
        <Mark tone="paused">{t("{{task}} stands at line {{line}}", view.halted)}</Mark>
      ) : (
        <Text c="dimmed">
          {can("SetBreakpoints")
            ? t("Click beside a line, or press F9, for a breakpoint.")
            : t("Breakpoints need the selector at RUN-P.")}
        </Text>
      )}
      <Button variant="default" disabled={!can("Step")} onClick={() => send("Step")}>
        {t("Step")}
      </Button>
      <Button variant="default" disabled={!can("Resume")} onClick={() => send("Resume")}>
        {t("Resume")}
      </Button>
      <Button
        variant="default"
        disabled={!can("SetBreakpoints") || view.breakpoints.length === 0}
        onClick={() => send("SetBreakpoints", { lines: [] })}
      >
        {t("Clear breakpoints")}
      </Button>
    </>
  );
  return (
    <Panel title={t("Running program")} actions={debugging}>
      <div className={classes.source}>
        <Group gap="xs" align="flex-start" style={{ alignContent: "flex-start" }}>
          <Outline units={units} tasks={spec.document.tasks} onPick={setPicked} />
          {several.map(({ name }) => (
            <Select
              key={name}
              label={t("Instance of {{name}}", { name })}
              data={view.instances[name]}
              value={chosen[name] ?? view.instances[name]?.[0]}
              onChange={(path) => setChosen({ ...chosen, [name]: path })}
            />
          ))}
        </Group>
        <StEditor
          label={t("Running program")}
          hideLabel
          mode="source"
          value={source}
          findings={NONE}
          liveValue={liveValue}
          breakpoints={view.breakpoints}
          onBreakpoint={can("SetBreakpoints") ? toggle : undefined}
          haltedLine={haltedLine}
          reveal={reveal}
          maxHeight="calc(100vh - 300px)"
        />
      </div>
    </Panel>
  );
}
