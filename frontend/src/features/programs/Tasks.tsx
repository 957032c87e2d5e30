import { Checkbox, Group, Select, Stack, Table, TagsInput, Text, TextInput } from "@mantine/core";
import { IconX } from "@tabler/icons-react";
import { t } from "i18next";
import type { Schema } from "@/api";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import { IconButton, Panel } from "@/ui";
import { Choice, faultOf, Whole } from "./fields";
import type { Unit } from "./Outline";

type Task = Schema<"Program_Task">;
type About = [when: string, priority?: number, range?: [number, number], interval?: number];

const cyclic = (priority: number, interval: number): About => ["", priority, [0, 24], interval];
const ABOUT: Record<Task["name"], About> = {
  MAIN: [t("In every cycle"), 1],
  TIME_OF_DAY: ["", 2, [0, 24]],
  DELAY: [t("After SRT_DINT"), 3, [0, 24]],
  CYCLIC_1: cyclic(9, 1000),
  CYCLIC_2: cyclic(10, 500),
  CYCLIC_3: cyclic(11, 200),
  CYCLIC_4: cyclic(12, 100),
  CYCLIC_5: cyclic(13, 50),
  INPUT_EVENT: ["", 16, [0, 24]],
  TAG_FAULT: [t("When a tag turns bad or good"), 25, [24, 26]],
  EXEC_ERROR: [t("When a task has no program, or an image fails"), 25, [24, 26]],
  STATION_FAULT: [t("When a station fails or returns"), 25, [24, 26]],
  TIME_ERROR: [t("When a cycle or a task is too slow"), 26],
  WARM_START: [t("At a warm restart"), 27],
  COLD_START: [t("At a cold restart"), 27],
  PROGRAM_ERROR: [t("When a statement fails")],
  ACCESS_ERROR: [t("When a direct access fails")],
};
const ORDER = Object.keys(ABOUT) as Task["name"][];
const REPEATS: Record<Task["repeat"], string> = {
  none: t("Never"),
  once: t("Once"),
  minute: t("Every minute"),
  hour: t("Hourly"),
  day: t("Daily"),
  week: t("Weekly"),
  month: t("Monthly"),
  "month-end": t("At month end"),
  year: t("Yearly"),
};
const EDGES = { rising: t("Rising edge"), falling: t("Falling edge"), both: t("Both edges") };
const BLANK: Omit<Task, "name"> = {
  programs: [],
  priority: null,
  partition: 0,
  interval_ms: null,
  phase_ms: 0,
  start: null,
  repeat: "none",
  armed: false,
  trigger: "",
  edge: "rising",
};

interface StartProps {
  task: Task;
  inputs: string[];
  readOnly: boolean;
  change: (changes: Partial<Task>) => void;
}

function Start({ task, inputs, readOnly, change }: StartProps) {
  const [when, , , interval] = ABOUT[task.name];
  const named = (label: string) => ({ "aria-label": `${task.name}: ${label}`, readOnly });
  if (interval) {
    return (
      <Group gap={6} wrap="nowrap">
        {t("Every")}
        <Whole
          w={80}
          min={0}
          max={60_000}
          placeholder={`${interval}`}
          value={task.interval_ms}
          onChange={(interval_ms) => change({ interval_ms })}
          {...named(t("Interval"))}
        />
        {t("ms, shifted by")}
        <Whole
          w={80}
          min={0}
          max={59_999}
          value={task.phase_ms}
          onChange={(phase) => change({ phase_ms: phase ?? 0 })}
          {...named(t("Phase"))}
        />
        ms
      </Group>
    );
  }
  if (task.name === "INPUT_EVENT") {
    return (
      <Group gap={6} wrap="nowrap">
        <Choice
          w={130}
          labels={EDGES}
          value={task.edge}
          onChange={(edge) => change({ edge })}
          {...named(t("Edge"))}
        />
        <Select
          searchable
          placeholder={t("An input")}
          data={inputs}
          value={task.trigger || null}
          onChange={(name) => change({ trigger: name ?? "" })}
          {...named(t("Trigger"))}
        />
      </Group>
    );
  }
  if (task.name !== "TIME_OF_DAY") return <Text c="dimmed">{when}</Text>;
  return (
    <Group gap={6} wrap="nowrap">
      <Choice
        w={130}
        labels={REPEATS}
        value={task.repeat}
        onChange={(repeat) => change({ repeat })}
        {...named(t("Repetition"))}
      />
      <TextInput
        type="datetime-local"
        value={task.start ? new Date(task.start).toISOString().slice(0, 16) : ""}
        onChange={({ currentTarget: { value } }) =>
          change({ start: /^\d{4}-/.test(value) ? `${value}:00Z` : null })
        }
        {...named(t("First time, on the controller's clock"))}
      />
      <Checkbox
        label={t("Armed")}
        disabled={readOnly}
        checked={task.armed}
        onChange={(event) => change({ armed: event.currentTarget.checked })}
      />
    </Group>
  );
}

export function Tasks({
  document,
  onChange,
  findings,
  readOnly,
  units,
}: EditorProps<Program> & { units: Unit[] }) {
  const { tasks } = document;
  const programs = [...new Set(units.filter((unit) => unit.kind === "PROGRAM").map((unit) => unit.name))];
  const inputs = [
    ...new Set(document.connections.flatMap((each) => (each.direction === "input" && each.variable) || [])),
  ];
  const set = (next: Task[], merge?: string) => onChange({ ...document, tasks: next }, merge);
  const add = (name: Task["name"]) =>
    set([...tasks, { ...BLANK, name }].sort((a, b) => ORDER.indexOf(a.name) - ORDER.indexOf(b.name)));
  const adding = !readOnly && (
    <Select
      aria-label={t("Add a task")}
      placeholder={t("Add a task")}
      data={ORDER.filter((name) => !tasks.some((task) => task.name === name))}
      value={null}
      onChange={(name) => name && add(name as Task["name"])}
    />
  );
  return (
    <Stack gap="xs">
      <Panel title={t("Tasks")} actions={adding} padded={false}>
        <Table>
          <Table.Thead>
            <Table.Tr>
              <Table.Th w={160}>{t("Task")}</Table.Th>
              <Table.Th>{t("Runs these programs")}</Table.Th>
              <Table.Th w={460}>{t("Starts")}</Table.Th>
              <Table.Th w={90}>{t("Priority")}</Table.Th>
              <Table.Th w={90}>{t("Partition")}</Table.Th>
              <Table.Td w={44} />
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {tasks.map((task) => {
              const [, priority, range] = ABOUT[task.name];
              const named = (label: string) => ({ "aria-label": `${task.name}: ${label}`, readOnly });
              const change = (changes: Partial<Task>) =>
                set(
                  tasks.map((each) => (each === task ? { ...task, ...changes } : each)),
                  `${task.name} ${Object.keys(changes)}`,
                );
              return (
                <Table.Tr key={task.name}>
                  <Table.Td fw={600}>{task.name}</Table.Td>
                  <Table.Td>
                    <TagsInput
                      data={programs}
                      value={task.programs}
                      error={faultOf(findings, task.name)}
                      onChange={(names) => change({ programs: names })}
                      {...named(t("Programs"))}
                    />
                  </Table.Td>
                  <Table.Td>
                    <Start task={task} inputs={inputs} readOnly={readOnly} change={change} />
                  </Table.Td>
                  <Table.Td>
                    {range ? (
                      <Whole
                        min={range[0]}
                        max={range[1]}
                        placeholder={`${priority}`}
                        value={task.priority}
                        onChange={(value) => change({ priority: value })}
                        {...named(t("Priority"))}
                      />
                    ) : (
                      <Text c="dimmed" pl="xs">
                        {priority}
                      </Text>
                    )}
                  </Table.Td>
                  <Table.Td>
                    {range?.[0] === 0 && (
                      <Whole
                        min={0}
                        max={15}
                        value={task.partition || null}
                        onChange={(value) => change({ partition: value ?? 0 })}
                        {...named(t("Partition"))}
                      />
                    )}
                  </Table.Td>
                  <Table.Td>
                    {!readOnly && (
                      <IconButton
                        label={t("Remove {{name}}", task)}
                        icon={IconX}
                        onClick={() => set(tasks.filter((each) => each !== task))}
                      />
                    )}
                  </Table.Td>
                </Table.Tr>
              );
            })}
          </Table.Tbody>
        </Table>
      </Panel>
      <Text c="dimmed">
        {t(
          "A higher priority interrupts a lower one. An error whose task is not listed stops the controller; a listed task needs no program.",
        )}
      </Text>
    </Stack>
  );
}
