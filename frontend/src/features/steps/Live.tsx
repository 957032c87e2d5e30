import { Alert, Button, Divider, Group, Menu, Table, Text } from "@mantine/core";
import { IconChevronDown, IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { useNavigate } from "react-router";
import { request } from "@/api";
import { Grid, Pane, Split } from "@/grid";
import { useNow } from "@/live";
import { told } from "@/locales";
import { NO_RUN } from "@/runs";
import { type LiveProps, useCan } from "@/shell";
import {
  Age,
  Facts,
  formatElapsed,
  formatValue,
  Loading,
  Mark,
  notifyProblem,
  stateLook,
  TagValue,
} from "@/ui";
import { stepColumns } from "./columns";
import { describe, hasTrigger } from "./conditions";
import { postForFile } from "./files";
import { AttributesDialog, LoadDialog, routeOf, SettingsDialog, StepDialog } from "./LiveDialogs";
import { type Condition, FLAGS, type Flag, type Program, type Step } from "./model";

interface Watch {
  true: boolean;
  until_ms: number | null;
  remaining_ms: number | null;
  tag: string | null;
}

interface View {
  step?: { number: number; entered: number | null; pending: number | "" | null };
  condition: Watch;
  jump: Watch;
  written: { alias: string; value: string | number | boolean; side: string; step: string }[];
  faults: Record<string, string>;
  edits?: Partial<Omit<Program, "steps">> & { steps?: Record<string, Step> };
}

function Countdown({ until }: { until: number }) {
  return formatElapsed(until - useNow(250) + 999);
}

function ConditionState(props: {
  title: string;
  condition: Condition;
  watch: Watch;
  offset: number;
  stale: boolean;
}) {
  const { condition, watch } = props;
  const standing = watch.remaining_ms !== null && formatElapsed(watch.remaining_ms + 999);
  return (
    <div>
      <Group justify="space-between">
        <Text c="dimmed">{props.title}</Text>
        {watch.true && <Mark tone="complete">{t("Met")}</Mark>}
      </Group>
      <Text fw={600} mb={4}>
        {describe(condition)}
      </Text>
      <Facts
        rows={[
          [condition.trigger, hasTrigger(condition.code) && <TagValue tag={watch.tag} />],
          [
            t("Time remaining"),
            watch.until_ms === null || props.stale ? (
              standing
            ) : (
              <Countdown until={watch.until_ms + props.offset} />
            ),
          ],
        ]}
      />
    </div>
  );
}

export default function Live({ run, spec, view: given, send, can, stale }: LiveProps<Program>) {
  const view = given as unknown as View;
  const may = useCan();
  const navigate = useNavigate();
  const [row, setRow] = useState(0);
  const [dialog, setDialog] = useState<"step" | "settings" | "load" | "attributes" | null>(null);
  const { edits } = view;
  const program = useMemo(
    () => ({
      ...spec.document,
      ...edits,
      steps: spec.document.steps.map((step, index) => edits?.steps?.[index] ?? step),
    }),
    [spec.document, edits],
  );
  const columns = useMemo(
    () =>
      stepColumns(program, (element = "") =>
        Object.values(edits?.steps ?? {}).some(({ name }) => element === `step:${name}`)
          ? { mark: "changed", hint: t("Changed on this run") }
          : {},
      ),
    [program, edits],
  );
  const current = (view.step?.number ?? 1) - 1;
  const reveal = useMemo(() => ({ row: current }), [current]);
  const [step, selected] = [program.steps[current], program.steps[row]];
  if (!view.step || !step) return <Loading />;

  const { tone } = stateLook(run.state);
  const { entered, pending } = view.step;
  const close = () => setDialog(null);
  const shared = { offset: run.clock_offset, stale };
  const copyToDraft = () =>
    request<{ id: number }>("POST", routeOf(run, "draft")).then(
      ({ id }) => navigate(`/documents/${id}`),
      notifyProblem,
    );

  return (
    <Split>
      <Grid
        id="step-program-live"
        label={t("Steps")}
        rows={program.steps}
        columns={columns}
        reveal={reveal}
        param="step"
        rowTone={(_, index) => (index !== current ? undefined : tone === "idle" ? "held" : tone)}
        onSelect={(selection) => setRow(selection.row)}
        actions={
          <>
            {can("GoTo") && (
              <Button
                variant="default"
                disabled={!selected}
                onClick={() => send("GoTo", { step: row + 1 }, selected?.name)}
              >
                {t("Go to step {{step}}", { step: selected?.name })}
              </Button>
            )}
            {may("runs.change") && (
              <Button
                variant="default"
                leftSection={<IconPencil size={15} />}
                disabled={stale || !selected || program.locks.includes("program")}
                onClick={() => setDialog("step")}
              >
                {t("Change step {{step}}", { step: selected?.name })}
              </Button>
            )}
            <Menu>
              <Menu.Target>
                <Button
                  variant="default"
                  disabled={run.id === NO_RUN}
                  rightSection={<IconChevronDown size={15} />}
                >
                  {t("Program")}
                </Button>
              </Menu.Target>
              <Menu.Dropdown>
                <Menu.Item onClick={() => setDialog("attributes")}>{t("Attributes")}</Menu.Item>
                <Menu.Item disabled={!can("SetSetting")} onClick={() => setDialog("settings")}>
                  {t("Change settings")}
                </Menu.Item>
                <Menu.Item
                  disabled={!may("steps.load") || !run.allowed.includes("Update")}
                  onClick={() => setDialog("load")}
                >
                  {t("Load a file")}
                </Menu.Item>
                <Menu.Item
                  disabled={!may("runs.change")}
                  onClick={() =>
                    postForFile(routeOf(run, "save"), {}, `${program.name}.xml`).catch(notifyProblem)
                  }
                >
                  {t("Save to a file")}
                </Menu.Item>
                <Menu.Item disabled={!may("documents.edit")} onClick={copyToDraft}>
                  {t("Copy to a new draft")}
                </Menu.Item>
              </Menu.Dropdown>
            </Menu>
            {Object.keys(edits ?? {}).length > 0 && <Mark tone="forced">{t("Changed on this run")}</Mark>}
          </>
        }
      />
      <Pane title={t("Current step: {{number}} {{name}}", { number: current + 1, name: step.name })}>
        {Object.entries(view.faults).map(([flag, text]) => (
          <Alert key={flag} color="red" p="xs" title={FLAGS[flag as Flag] ?? flag}>
            {told(text)}
          </Alert>
        ))}
        <Facts
          rows={[
            [t("In this step for"), entered !== null && !stale && <Age since={entered} />],
            [
              t("Next"),
              pending === ""
                ? t("The end of the program")
                : pending !== null && program.steps[pending - 1]?.name,
            ],
          ]}
        />
        <ConditionState title={t("Goes on")} condition={step.condition} watch={view.condition} {...shared} />
        {step.jump.code !== "000" && (
          <ConditionState
            title={t("Jumps to {{step}}", { step: step.jump_to })}
            condition={step.jump}
            watch={view.jump}
            {...shared}
          />
        )}
        <Divider />
        {view.written.length === 0 ? (
          <Text c="dimmed">{t("No outputs were written.")}</Text>
        ) : (
          <Table aria-label={t("Outputs written")} horizontalSpacing={4} verticalSpacing={3}>
            <Table.Thead>
              <Table.Tr>
                <Table.Th>{t("Output")}</Table.Th>
                <Table.Th>{t("Written")}</Table.Th>
                <Table.Th>{t("Now")}</Table.Th>
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {view.written.map(({ alias, value, side, step: name }) => (
                <Table.Tr key={`${side}/${alias}`}>
                  <Table.Td>
                    {alias}
                    <Text c="dimmed" size="xs">
                      {side === "entry" ? t("entering {{name}}", { name }) : t("leaving {{name}}", { name })}
                    </Text>
                  </Table.Td>
                  <Table.Td>{formatValue(value)}</Table.Td>
                  <Table.Td>
                    <TagValue tag={spec.bindings[alias]} />
                  </Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        )}
      </Pane>
      {dialog === "step" && selected && (
        <StepDialog {...{ run, program, can }} step={selected} onClose={close} />
      )}
      {dialog === "settings" && <SettingsDialog {...{ run, program, can }} onClose={close} />}
      {dialog === "load" && <LoadDialog run={run} onClose={close} />}
      {dialog === "attributes" && <AttributesDialog run={run} step={row + 1} onClose={close} />}
    </Split>
  );
}
