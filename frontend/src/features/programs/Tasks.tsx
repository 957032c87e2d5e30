import { Group, Select, TagsInput, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import type { Schema } from "@/api";
import { Check, Choice, Whole } from "@/editing";
import type { Program } from "@/features/controller/model";
import type { EditorProps } from "@/shell";
import type { Unit } from "./Outline";
import { faultOf, PartTable } from "./PartTable";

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
      <Group gap={6}>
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
      <Group gap={6}>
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
  if (task.name !== "TIME_OF_DAY")
    return (
      <Text c="dimmed" mt={5}>
        {when}
      </Text>
    );
  return (
    <Group gap={6}>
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
      <Check
        label={t("Armed")}
        readOnly={readOnly}
        checked={task.armed}
        onChange={(armed) => change({ armed })}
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
  const named = (task: Task, label: string) => ({ "aria-label": `${task.name}: ${label}`, readOnly });
  return (
    <PartTable<Task>
      label={t("Tasks")}
      about={t(
        "A higher priority interrupts a lower one. An error whose task is not listed stops the controller; a listed task needs no program.",
      )}
      rows={tasks}
      readOnly={readOnly}
      onChange={set}
      columns={[
        {
          title: t("Task"),
          width: 140,
          render: (task) => (
            <Text fw={600} mt={5}>
              {task.name}
            </Text>
          ),
        },
        {
          title: t("Runs these programs"),
          render: (task, change) => (
            <TagsInput
              {...named(task, t("Programs"))}
              miw={150}
              data={programs}
              value={task.programs}
              error={faultOf(findings, task.name)}
              onChange={(names) => change({ programs: names })}
            />
          ),
        },
        {
          title: t("Starts"),
          width: "36%",
          render: (task, change) => <Start {...{ task, inputs, readOnly, change }} />,
        },
        {
          title: t("Priority"),
          width: 80,
          render: (task, change) => {
            const [, priority, range] = ABOUT[task.name];
            return range ? (
              <Whole
                {...named(task, t("Priority"))}
                min={range[0]}
                max={range[1]}
                placeholder={`${priority}`}
                value={task.priority}
                onChange={(value) => change({ priority: value })}
              />
            ) : (
              <Text c="dimmed" mt={5} pl="xs">
                {priority}
              </Text>
            );
          },
        },
        {
          title: t("Partition"),
          width: 80,
          render: (task, change) =>
            ABOUT[task.name][2]?.[0] === 0 && (
              <Whole
                {...named(task, t("Partition"))}
                min={0}
                max={15}
                value={task.partition || null}
                onChange={(value) => change({ partition: value ?? 0 })}
              />
            ),
        },
      ]}
    >
      {!readOnly && (
        <Select
          w={220}
          m={3}
          mt="xs"
          aria-label={t("Add a task")}
          placeholder={t("Add a task")}
          data={ORDER.filter((name) => !tasks.some((task) => task.name === name))}
          value={null}
          onChange={(name) => name && add(name as Task["name"])}
        />
      )}
    </PartTable>
  );
}
