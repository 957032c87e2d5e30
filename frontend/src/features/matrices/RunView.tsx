/** The live matrix, with the parameters of one of its steps beside it. */
import { Switch, Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { Grid, type GridColumn, numberText } from "@/grid";
import { useTag } from "@/live";
import { Mark, stateLook, useParam } from "@/ui";
import { own, type Port, portsOf } from "./model";
import { codeCell, NO_MARKS, portColumns, widthFor } from "./parts";
import { Actual, StepPane } from "./StepPane";
import { type RouteProps, setpointAt } from "./view";

function Flags({ interlocked, automatic }: { interlocked?: string; automatic?: string }) {
  const [lock, auto] = [useTag(interlocked), useTag(automatic)];
  const unknown = (interlocked && lock.quality !== "good") || (automatic && auto.quality !== "good");
  return (
    <>
      {lock.quality === "good" && Boolean(lock.value) && (
        <Mark tone="warning" title={t("Interlocked")}>
          L
        </Mark>
      )}
      {auto.quality === "good" && !auto.value && (
        <Mark tone="forced" title={t("Not in automatic")}>
          M
        </Mark>
      )}
      {unknown && <span title={t("Its interlock or mode is not known")}>?</span>}
    </>
  );
}

export function RunView(props: RouteProps) {
  const { run, spec, live, route, say } = props;
  const { document: unit, bindings } = spec;
  // Without a chosen position, the view follows the active step.
  const [picked, pick] = useParam("position");
  const follow = !Number(picked);
  const ports = useMemo(() => portsOf(unit), [unit]);
  const steps = useMemo(() => new Map(unit.steps.map((step) => [step.name, step])), [unit]);
  const active = live.step?.position;
  const marked = active ?? live.unit?.held_at ?? undefined;
  const overrun = run.flags.some((flag) => flag.endsWith("Overrun"));
  const tone = overrun ? "error" : active ? stateLook(run.state).tone : "held";

  const columns = useMemo((): GridColumn<Port>[] => {
    const stepColumns = route.positions.flatMap((planned, index): GridColumn<Port>[] => {
      const [position, step] = [index + 1, steps.get(planned.step)];
      if (!step || (step.hidden && position !== marked)) return [];
      const state =
        position === active
          ? overrun
            ? t("overrun")
            : t("active")
          : position === marked
            ? t("held here")
            : "";
      return [
        {
          key: String(position),
          title: say(step.name),
          detail: [position, state].filter(Boolean).join(" · "),
          width: widthFor(say(step.name), 84),
          align: "center",
          tone: position === marked ? tone : undefined,
          cell: ({ name }) => ({
            ...codeCell(own(step.commands, name), numberText(setpointAt(props, position, name))),
            mark: position === active && live.step?.unmet.includes(name) ? "unmet" : undefined,
          }),
        },
      ];
    });
    return [
      ...portColumns(ports, NO_MARKS, say),
      {
        key: "output",
        title: t("Output"),
        width: 60,
        align: "center",
        pinned: true,
        cell: ({ name }) => ({
          text: !own(bindings, name) ? "" : live.outputs.includes(name) ? "1" : "0",
          muted: !live.outputs.includes(name),
        }),
      },
      {
        key: "actual",
        title: t("Feedback"),
        width: 104,
        align: "end",
        pinned: true,
        cell: (port) => ({ text: "", display: <Actual {...{ port, bindings, live }} /> }),
      },
      {
        key: "flags",
        title: t("L/M"),
        hint: t("L: interlocked. M: not in automatic."),
        width: 56,
        align: "center",
        pinned: true,
        cell: ({ name }) => ({
          text: "",
          display: (
            <Flags
              interlocked={own(bindings, `${name}.interlocked`)}
              automatic={own(bindings, `${name}.automatic`)}
            />
          ),
        }),
      },
      ...stepColumns,
    ];
  }, [ports, steps, route, live, bindings, say, tone]);
  const reveal = useMemo(() => ({ column: follow ? String(marked) : picked }), [follow, marked, picked]);

  const position = Math.min(Number(picked) || marked || 1, route.positions.length);

  return (
    <>
      <Grid
        id="matrix-live"
        label={t("Live matrix of {{name}}", { name: say(route.label) })}
        rows={ports}
        columns={columns}
        reveal={reveal}
        onSelect={({ column }) => Number(column) && pick(Number(column) === marked ? null : column)}
        help={t(
          "S sets, C checks, O checks as one of several; the digit is the value. A framed check is not met.",
        )}
        actions={
          <>
            <Text fw={600}>
              {route.sequence ? say(route.label) : t("Special sequence: {{name}}", { name: route.label })}
            </Text>
            <Switch
              ml="sm"
              label={t("Follow step")}
              checked={follow}
              onChange={() => pick(follow ? String(position) : null)}
            />
          </>
        }
      />
      <StepPane {...props} position={position} />
    </>
  );
}
