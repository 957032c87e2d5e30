/** The detail level: the contents of one step or transition. */

import { Autocomplete, MultiSelect, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Choice } from "@/editing";
import { Facts, RowsEditor, Section, TextField } from "@/ui";
import { Logic } from "../logic/Logic";
import { renameStep } from "../model/texts";
import { type Association, labelOf, type Step, type Transition } from "../model/types";
import { type Editing, useInspection } from "./context";
import { CallField, Code, CommentField, NameField, OtherFindings } from "./fields";

const QUALIFIERS = ["N", "S", "R", "L", "D", "P", "P1", "P0", "SD", "DS", "SL"];
const KINDS = {
  initial: t("Initial"),
  permanent: t("Permanent: its body always runs"),
  selective: t("Selective: its body runs while it drives"),
};
const TIMED = ["L", "D", "SD", "DS", "SL"];

export function ElementPane({ editing, id }: { editing: Editing; id: string }) {
  const step = editing.chart.steps.find((each) => each.id === id);
  const transition = editing.chart.transitions.find((each) => each.id === id);
  const inspection = useInspection(editing.chart, id).data;
  return (
    <Stack gap="sm">
      <OtherFindings editing={editing} element={id} />
      {step && <StepFields editing={editing} step={step} generated={inspection?.generated} />}
      {transition && <TransitionFields editing={editing} transition={transition} />}
      {inspection && inspection.logic.length > 0 && (
        <Section title={t("Drawn")}>
          <Logic rungs={inspection.logic} />
        </Section>
      )}
    </Stack>
  );
}

function TransitionFields({ editing, transition }: { editing: Editing; transition: Transition }) {
  const { chart, readOnly } = editing;
  const set = (key: keyof Transition) => (value: string) => {
    const transitions = chart.transitions.map((each) =>
      each === transition ? { ...each, [key]: value } : each,
    );
    editing.change({ ...chart, transitions }, `${transition.id} ${key}`);
  };
  const steps = (ids: string[]) => ids.map((id) => labelOf(chart, id)).join(", ");
  const end = chart.profile === "graph" ? t("S0, the chart's end") : t("The end of this path");
  return (
    <>
      <TextField
        label={t("Title")}
        maxLength={256}
        value={transition.title}
        readOnly={readOnly}
        onChange={set("title")}
      />
      <Code
        editing={editing}
        element={transition.id}
        label={t("Condition")}
        placeholder="TRUE"
        singleLine
        value={transition.condition}
        onChange={set("condition")}
      />
      <CommentField value={transition.comment} readOnly={readOnly} onChange={set("comment")} />
      <Facts
        rows={[
          [t("From"), steps(transition.sources)],
          [transition.jump ? t("Jumps to") : t("To"), steps(transition.targets) || end],
        ]}
      />
    </>
  );
}

interface StepProps {
  editing: Editing;
  step: Step;
  generated?: { positive: string; negative: string } | null;
}

function StepFields({ editing, step, generated }: StepProps) {
  const { chart, readOnly } = editing;
  const update = (part: Partial<Step>, merge?: string) =>
    editing.change(
      { ...chart, steps: chart.steps.map((each) => (each === step ? { ...each, ...part } : each)) },
      merge,
    );
  const set = (key: keyof Step) => (value: string) => update({ [key]: value }, `${step.id} ${key}`);
  const code = { editing, element: step.id };
  const assign = (letters: string[]) => {
    const blocks = chart.blocks.map((block) => {
      const others = block.steps.filter((id) => id !== step.id);
      return { ...block, steps: letters.includes(block.letter) ? [...others, step.id] : others };
    });
    editing.change({ ...chart, blocks });
  };
  const timed = step.kind !== "initial" || step.waiting_time || step.monitoring_time;
  const blocks = chart.blocks.filter((block) => !block.all_steps);
  return (
    <>
      <SimpleGrid cols={2} spacing="xs">
        <TextField
          label={t("Title")}
          maxLength={256}
          value={step.title}
          readOnly={readOnly}
          onChange={set("title")}
        />
        <NameField
          name={step.name}
          taken={chart.steps.map((each) => each.name)}
          readOnly={readOnly}
          onRename={(name) => editing.change(renameStep(chart, step.id, name))}
        />
      </SimpleGrid>
      <Choice
        label={t("Kind")}
        labels={KINDS}
        value={step.kind}
        readOnly={readOnly}
        onChange={(kind) => update({ kind })}
      />
      {(chart.profile === "graph" || step.body) && (
        <Code
          {...code}
          label={t("Body")}
          placeholder={readOnly ? t("None") : t("For example: Valve := AutoEn;")}
          minLines={3}
          value={step.body}
          onChange={set("body")}
        />
      )}
      <Code
        {...code}
        part="interlock"
        label={t("Interlock")}
        placeholder="TRUE"
        singleLine
        value={step.interlock}
        onChange={set("interlock")}
      />
      {timed && (
        <SimpleGrid minColWidth={150} spacing="xs">
          <Code
            {...code}
            part="TW"
            label={t("Waiting time (TW)")}
            placeholder={readOnly ? t("None") : t("None, or T#5s")}
            singleLine
            value={step.waiting_time}
            onChange={set("waiting_time")}
          />
          <Code
            {...code}
            part="TM"
            label={t("Monitoring time (TM)")}
            placeholder={readOnly ? t("None") : t("None, or T#5s")}
            singleLine
            value={step.monitoring_time}
            onChange={set("monitoring_time")}
          />
        </SimpleGrid>
      )}
      <CommentField value={step.comment} readOnly={readOnly} onChange={set("comment")} />
      {blocks.length > 0 && (
        <MultiSelect
          label={t("Shared blocks")}
          readOnly={readOnly}
          data={blocks.map((block) => ({
            value: block.letter,
            label: `${block.letter} ${block.title}`.trim(),
          }))}
          value={blocks.filter((block) => block.steps.includes(step.id)).map((block) => block.letter)}
          onChange={assign}
        />
      )}
      {((chart.profile === "graph" && !chart.options.sub_chart && !readOnly) || step.calls) && (
        <CallField editing={editing} value={step.calls} onChange={set("calls")} />
      )}
      <Section title={t("Actions")}>
        <Associations
          editing={editing}
          rows={step.actions}
          onChange={(actions, typing) => update({ actions }, typing)}
        />
      </Section>
      {["signals", "static"].includes(chart.options.synchronisation) && (
        <Section title={t("Synchronisation")}>
          <Text c="dimmed">
            {t("A condition written here replaces the generated one, and can refer to it as Generated.")}
          </Text>
          <Code
            {...code}
            part="positive condition"
            label={t("Positive condition")}
            description={t("Generated: {{text}}", { text: generated?.positive ?? "…" })}
            placeholder="Generated"
            singleLine
            value={step.sync_positive}
            onChange={set("sync_positive")}
          />
          <Code
            {...code}
            part="negative condition"
            label={t("Negative condition")}
            description={t("Generated: {{text}}", { text: generated?.negative ?? "…" })}
            placeholder="Generated"
            singleLine
            value={step.sync_negative}
            onChange={set("sync_negative")}
          />
        </Section>
      )}
    </>
  );
}

function Associations({
  editing,
  rows,
  onChange,
}: {
  editing: Editing;
  rows: Association[];
  onChange: (rows: Association[], typing?: string) => void;
}) {
  const { actions, variables } = editing.chart;
  const switches = variables.filter((each) => each.type.toUpperCase() === "BOOL" && each.section !== "input");
  const names = [...new Set([...actions, ...switches].map((each) => each.name))];
  return (
    <RowsEditor<Association>
      label={t("Actions")}
      rows={rows}
      onChange={onChange}
      readOnly={editing.readOnly}
      create={() => ({ action: "", qualifier: "N", duration: "" })}
      addLabel={t("Add action")}
      empty={t(
        "None. An action is a BOOL variable or a named body, with a qualifier that says when it is on.",
      )}
      columns={[
        {
          title: t("Qualifier"),
          width: 72,
          render: (row, change, { readOnly, ...field }) => (
            <NativeSelect
              {...field}
              disabled={readOnly}
              data={[...new Set([...QUALIFIERS, row.qualifier])]}
              value={row.qualifier}
              onChange={({ currentTarget: { value } }) =>
                change({ qualifier: value, duration: TIMED.includes(value) ? row.duration || "T#1s" : "" })
              }
            />
          ),
        },
        {
          title: t("Action"),
          render: (row, change, field) => (
            <Autocomplete
              {...field}
              data={names}
              limit={50}
              value={row.action}
              onChange={(action) => change({ action })}
            />
          ),
        },
        ...(rows.some((row) => TIMED.includes(row.qualifier))
          ? [
              {
                title: t("Duration"),
                width: 80,
                render: (row: Association, change: (part: Partial<Association>) => void, field: object) =>
                  TIMED.includes(row.qualifier) && (
                    <TextField
                      {...field}
                      value={row.duration}
                      onChange={(duration) => change({ duration })}
                    />
                  ),
              },
            ]
          : []),
      ]}
    />
  );
}
