/** The live matrix, with the parameters of one of its steps beside it. */
import { Button, Group, Switch, Table, Text, Textarea, TextInput } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { Grid, type GridColumn, numberText, Pane, parseNumber } from "@/grid";
import { useTag } from "@/live";
import { giveCommand } from "@/runs";
import type { LiveProps } from "@/shell";
import { Age, Facts, FormDialog, formatValue, IconButton, Mark, stateLook, TagValue } from "@/ui";
import {
  isParameter,
  own,
  type Parameter,
  type Port,
  portsOf,
  type Route,
  type Step,
  type Unit,
} from "./model";
import { codeCell, NO_MARKS, portColumns, widthFor } from "./parts";
import type { View } from "./view";

const MEASURED = [6, 7, 8];

interface Props extends LiveProps<Unit> {
  live: View;
  route: Route;
  say: (text: string) => string;
}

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

function Actual({ port, bindings, live }: { port: Port; bindings: Record<string, string>; live: View }) {
  const tag = (role: string) => own(bindings, `${port.name}.${role}`);
  if (!isParameter(port) || port.type === 0) return tag("feedback") && <TagValue tag={tag("feedback")} />;
  if (MEASURED.includes(port.type)) return <TagValue tag={tag("input")} unit={port.unit} decimals={1} />;
  const actual = own(live.actuals, port.name);
  return actual === undefined || actual === null ? "" : formatValue(Math.round(actual * 10) / 10, port.unit);
}

export function RunView(props: Props) {
  const { run, spec, send, can, stale, live, route, say } = props;
  const { document: unit, bindings } = spec;
  const [picked, setPicked] = useState(1);
  const [follow, setFollow] = useState(true);
  const [changing, setChanging] = useState<{
    parameter: Parameter;
    position: number;
    route: string;
    now: number;
  }>();
  const ports = useMemo(() => portsOf(unit), [unit]);
  const steps = useMemo(() => new Map(unit.steps.map((step) => [step.name, step])), [unit]);
  const active = live.step?.position;
  const marked = active ?? live.unit?.held_at ?? undefined;
  const overrun = run.flags.some((flag) => flag.endsWith("Overrun"));
  const tone = overrun ? "error" : active ? stateLook(run.state).tone : "held";

  const stepAt = (position: number) =>
    steps.get(route.positions[position - 1]?.step ?? "") as Step | undefined;
  const setpointAt = (position: number, name: string) =>
    (position === active ? own(live.step?.setpoints, name) : undefined) ??
    own(live.changed, `${route.name}/${position}/${name}`) ??
    own(route.positions[position - 1]?.setpoints, name);

  const columns = useMemo((): GridColumn<Port>[] => {
    const stepColumns = route.positions.flatMap((_, index): GridColumn<Port>[] => {
      const [position, step] = [index + 1, stepAt(index + 1)];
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
            ...codeCell(own(step.commands, name), numberText(setpointAt(position, name))),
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
  const reveal = useMemo(() => (follow && marked ? { column: String(marked) } : null), [follow, marked]);

  const position = Math.min((follow && marked) || picked, route.positions.length);
  const step = stepAt(position);
  const parameters = unit.parameters.filter(({ name }) => own(step?.commands, name));
  const entered = position === active && !stale && live.step?.entered_ms;
  const visit = live.step?.visit;

  return (
    <>
      <Grid
        id="matrix-live"
        label={t("Live matrix of {{name}}", { name: say(route.label) })}
        rows={ports}
        columns={columns}
        reveal={reveal}
        onSelect={({ column }) => {
          if (!Number(column)) return;
          setPicked(Number(column));
          if (marked && Number(column) !== marked) setFollow(false);
        }}
        help={t(
          "S sets, C checks, O checks as one of several; the digit is the value. A framed check is not met.",
        )}
        actions={
          <>
            <Text fw={600}>
              {route.sequence ? say(route.label) : t("Special sequence: {{name}}", { name: route.label })}
            </Text>
            <Switch ml="sm" label={t("Follow step")} checked={follow} onChange={() => setFollow(!follow)} />
          </>
        }
      />
      {step && (
        <Pane title={`${position} ${say(step.name)}`} width={300}>
          <Facts
            rows={[
              [t("Step time"), entered && <Age since={entered + run.clock_offset} />],
              [t("Minimum time"), formatValue(step.minimum_s ?? unit.settings.minimum_s, "s")],
              [t("Monitoring time"), step.monitoring_s > 0 && formatValue(step.monitoring_s, "s")],
              [t("Sync number"), step.sync > 0 && step.sync],
              [t("Request"), say(step.request)],
              ...Object.entries(live.unit?.returns ?? {}).map(([event, name]): [string, string] => [
                t("Return {{event}}", { event }),
                say(name),
              ]),
            ]}
          />
          {parameters.length > 0 && (
            <Table aria-label={t("Parameters")} horizontalSpacing={4} verticalSpacing={3}>
              <Table.Thead>
                <Table.Tr>
                  <Table.Th>{t("Parameter")}</Table.Th>
                  <Table.Th>{t("Setpoint")}</Table.Th>
                  <Table.Th>{t("Actual")}</Table.Th>
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {parameters.map((parameter) => {
                  const now = setpointAt(position, parameter.name);
                  return (
                    <Table.Tr key={parameter.name}>
                      <Table.Td>{say(parameter.name)}</Table.Td>
                      <Table.Td>
                        <Group gap={2} wrap="nowrap">
                          {formatValue(now, parameter.unit)}
                          {now !== undefined && can("SetSetpoint") && (
                            <IconButton
                              label={t("Change the setpoint of {{name}}", { name: parameter.name })}
                              icon={IconPencil}
                              onClick={() => setChanging({ parameter, position, route: route.name, now })}
                            />
                          )}
                        </Group>
                      </Table.Td>
                      <Table.Td>
                        {position === active && <Actual port={parameter} {...{ bindings, live }} />}
                      </Table.Td>
                    </Table.Tr>
                  );
                })}
              </Table.Tbody>
            </Table>
          )}
          <Group gap="xs">
            <Button
              variant="default"
              disabled={!can("Jump")}
              onClick={() => send("Jump", { position, visit }, step.name)}
            >
              {position === active ? t("Restart step") : t("Jump here")}
            </Button>
            <Button
              variant="default"
              disabled={!can("ManualEnd") || position !== active}
              onClick={() => send("ManualEnd", { visit }, step.name)}
            >
              {t("End step")}
            </Button>
          </Group>
        </Pane>
      )}
      {changing && (
        <FormDialog
          title={t("Change the setpoint of {{name}}", { name: changing.parameter.name })}
          submitLabel={t("Change")}
          initial={{ value: numberText(changing.now), reason: "" }}
          onSubmit={({ value, reason }) =>
            giveCommand(`/api/v1/runs/${run.id}/commands/`, {
              command: "SetSetpoint",
              sequence: changing.route,
              position: changing.position,
              parameter: changing.parameter.name,
              value: parseNumber(value.trim()),
              reason,
            })
          }
          onClose={() => setChanging(undefined)}
        >
          {(form) => (
            <>
              <Text c="dimmed">
                {t("It applies to position {{position}} of this run only, and is recorded as an exception.", {
                  position: changing.position,
                })}
              </Text>
              <TextInput
                label={t("Setpoint")}
                inputMode="decimal"
                rightSection={changing.parameter.unit}
                rightSectionWidth={60}
                data-autofocus
                {...form.getInputProps("value")}
              />
              <Textarea label={t("Reason")} {...form.getInputProps("reason")} />
            </>
          )}
        </FormDialog>
      )}
    </>
  );
}
