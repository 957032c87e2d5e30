/** One position of the running sequence: its times and parameters, and what can be done to it by hand. */
import { Button, Group, Table } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { ChangeRunDialog } from "@/editing";
import { Pane } from "@/grid";
import { Age, Facts, formatLimits, formatValue, IconButton, limitError, NumberField, TagValue } from "@/ui";
import { isParameter, own, type Parameter, type Port } from "./model";
import { type RouteProps, setpointAt, type View } from "./view";

const MEASURED = [6, 7, 8];

interface Setpoint {
  parameter: Parameter;
  position: number;
  route: string;
  now: number;
}

export function Actual({
  port,
  bindings,
  live,
}: {
  port: Port;
  bindings: Record<string, string>;
  live: View;
}) {
  const tag = (role: string) => own(bindings, `${port.name}.${role}`);
  if (!isParameter(port) || port.type === 0) return tag("feedback") && <TagValue tag={tag("feedback")} />;
  if (MEASURED.includes(port.type)) return <TagValue tag={tag("input")} unit={port.unit} decimals={1} />;
  const actual = own(live.actuals, port.name);
  return actual === undefined || actual === null ? "" : formatValue(Math.round(actual * 10) / 10, port.unit);
}

export function StepPane(props: RouteProps & { position: number }) {
  const { run, spec, send, can, stale, live, route, say, position } = props;
  const { document: unit, bindings } = spec;
  const [changing, setChanging] = useState<Setpoint>();
  const active = live.step?.position;
  const step = unit.steps.find(({ name }) => name === route.positions[position - 1]?.step);
  const parameters = unit.parameters.filter(({ name }) => own(step?.commands, name));
  const entered = position === active && !stale && live.step?.entered_ms;
  const visit = live.step?.visit;

  return (
    <>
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
                  const now = setpointAt(props, position, parameter.name);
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
      {changing && <SetpointDialog {...changing} run={run} onClose={() => setChanging(undefined)} />}
    </>
  );
}

function SetpointDialog({
  run,
  parameter,
  position,
  route,
  now,
  onClose,
}: Setpoint & { run: { id: number }; onClose: () => void }) {
  const limits = { minimum: parameter.low, maximum: parameter.high, unit: parameter.unit };
  return (
    <ChangeRunDialog
      title={t("Change the setpoint of {{name}}", { name: parameter.name })}
      run={run}
      initial={{ value: now as number | null }}
      validate={({ value }) => ({ value: value === null ? t("Give a value.") : limitError(value, limits) })}
      commands={({ value }) => [
        { command: "SetSetpoint", sequence: route, position, parameter: parameter.name, value },
      ]}
      onClose={onClose}
    >
      {(form) => (
        <NumberField
          label={t("Setpoint at position {{position}}", { position })}
          description={formatLimits(limits)}
          unit={parameter.unit}
          data-autofocus
          {...form.getInputProps("value")}
        />
      )}
    </ChangeRunDialog>
  );
}
