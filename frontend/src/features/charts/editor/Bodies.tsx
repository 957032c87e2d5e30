/** Shared blocks and named actions: a list beside the chosen one's contents. */

import { Group, MultiSelect, Stack, UnstyledButton } from "@mantine/core";
import { IconArrowUp, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { freshName } from "@/chart";
import { Check } from "@/editing";
import { AddButton } from "@/grid";
import { Empty, IconButton, SeverityIcon, TextField } from "@/ui";
import classes from "../charts.module.css";
import { renameAction } from "../model/texts";
import { type Action, actionId, blockId, labelOf, type SharedBlock } from "../model/types";
import type { Editing } from "./context";
import { CallField, Code, CommentField, NameField, OtherFindings } from "./fields";

interface ListProps {
  editing: Editing;
  items: { id: string; label: string }[];
  chosen: string;
  addLabel: string;
  onAdd?: () => void;
  empty: [title: string, advice: string];
  children: ReactNode;
}

function List({ editing, items, chosen, addLabel, onAdd, empty, children }: ListProps) {
  const add = !editing.readOnly && <AddButton label={addLabel} disabled={!onAdd} onClick={onAdd} />;
  if (items.length === 0) {
    return (
      <Empty title={empty[0]} action={add}>
        {empty[1]}
      </Empty>
    );
  }
  return (
    <Group align="start" wrap="nowrap">
      <Stack gap="xs" w={240} flex="none">
        <div className={classes.choices}>
          {items.map(({ id, label }) => {
            const finding = editing.findings.find((each) => each.element === id);
            return (
              <UnstyledButton
                key={id}
                aria-current={id === chosen}
                onClick={() => editing.go({ element: id })}
              >
                {finding && <SeverityIcon severity={finding.severity} size={14} />} {label}
              </UnstyledButton>
            );
          })}
        </div>
        {add}
      </Stack>
      <Stack key={chosen} gap="sm" flex={1} miw={0} maw={900}>
        <OtherFindings editing={editing} element={chosen} />
        {children}
      </Stack>
    </Group>
  );
}

export function SharedBlocks({ editing }: { editing: Editing }) {
  const { chart, readOnly } = editing;
  const block = chart.blocks.find((each) => blockId(each) === editing.selected) ?? chart.blocks[0];
  const letter = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].find((free) =>
    chart.blocks.every((each) => each.letter !== free),
  );
  function add(letter: string) {
    const made = { letter, title: "", comment: "", body: "", steps: [], all_steps: false, calls: "" };
    editing.change({
      ...chart,
      blocks: [...chart.blocks, made].toSorted((a, b) => a.letter.localeCompare(b.letter)),
    });
    editing.go({ element: blockId(made) });
  }
  const update = (part: Partial<SharedBlock>) =>
    editing.change(
      { ...chart, blocks: chart.blocks.map((each) => (each === block ? { ...each, ...part } : each)) },
      `block ${block?.letter} ${Object.keys(part)}`,
    );
  return (
    <List
      editing={editing}
      items={chart.blocks.map((each) => ({ id: blockId(each), label: `${each.letter} ${each.title}` }))}
      chosen={block ? blockId(block) : ""}
      addLabel={t("Add shared block")}
      onAdd={letter ? () => add(letter) : undefined}
      empty={[
        t("No shared blocks"),
        t(
          "A shared block is a body that several steps have in common, such as an output that two steps drive.",
        ),
      ]}
    >
      {block && (
        <>
          <Group align="end">
            <TextField
              label={t("Title")}
              flex={1}
              maxLength={256}
              value={block.title}
              readOnly={readOnly}
              onChange={(title) => update({ title })}
            />
            {!readOnly && (
              <IconButton
                label={t("Delete this shared block")}
                icon={IconTrash}
                onClick={() =>
                  editing.change({ ...chart, blocks: chart.blocks.filter((each) => each !== block) })
                }
              />
            )}
          </Group>
          <Check
            label={t("It belongs to all steps: AutoEn is always TRUE")}
            disabled={readOnly}
            checked={block.all_steps}
            onChange={(all_steps) => update({ all_steps, steps: [] })}
          />
          {!block.all_steps && (
            <MultiSelect
              label={t("Steps")}
              searchable
              readOnly={readOnly}
              data={chart.steps.map(({ id }) => ({ value: id, label: labelOf(chart, id) }))}
              value={block.steps}
              onChange={(steps) => update({ steps })}
            />
          )}
          <Code
            editing={editing}
            element={blockId(block)}
            label={t("Body")}
            minLines={8}
            value={block.body}
            onChange={(body) => update({ body })}
          />
          <CommentField
            value={block.comment}
            readOnly={readOnly}
            onChange={(comment) => update({ comment })}
          />
          {!chart.options.sub_chart && (
            <CallField editing={editing} value={block.calls} onChange={(calls) => update({ calls })} />
          )}
        </>
      )}
    </List>
  );
}

export function Actions({ editing }: { editing: Editing }) {
  const { chart, readOnly } = editing;
  const at = Math.max(
    0,
    chart.actions.findIndex((each) => actionId(each) === editing.selected),
  );
  const action = chart.actions[at];
  const taken = [...chart.actions, ...chart.variables].map((each) => each.name);
  function show(actions: Action[], chosen: Action) {
    editing.change({ ...chart, actions });
    editing.go({ element: actionId(chosen) });
  }
  const made = { name: freshName("Action", taken, ""), body: "", comment: "" };
  const update = (part: Partial<Action>) =>
    action &&
    editing.change(
      { ...chart, actions: chart.actions.with(at, { ...action, ...part }) },
      `action ${at} ${Object.keys(part)}`,
    );
  return (
    <List
      editing={editing}
      items={chart.actions.map((each) => ({ id: actionId(each), label: each.name }))}
      chosen={action ? actionId(action) : ""}
      addLabel={t("Add action")}
      onAdd={() => show([...chart.actions, made], made)}
      empty={[
        t("No named actions"),
        t(
          "A named action is a body that steps switch on with a qualifier. Actions run in the order of this list.",
        ),
      ]}
    >
      {action && (
        <>
          <Group align="end">
            <NameField
              name={action.name}
              taken={taken}
              readOnly={readOnly}
              onRename={(name) => {
                editing.change(renameAction(chart, action.name, name));
                editing.go({ element: actionId({ ...action, name }) });
              }}
            />
            {!readOnly && (
              <Group gap={0}>
                <IconButton
                  label={t("Run it earlier")}
                  icon={IconArrowUp}
                  disabled={at === 0}
                  onClick={() => show(chart.actions.toSpliced(at, 1).toSpliced(at - 1, 0, action), action)}
                />
                <IconButton
                  label={t("Delete this action")}
                  icon={IconTrash}
                  onClick={() => editing.change({ ...chart, actions: chart.actions.toSpliced(at, 1) })}
                />
              </Group>
            )}
          </Group>
          <Code
            editing={editing}
            element={actionId(action)}
            label={t("Body")}
            minLines={10}
            maxHeight="55vh"
            value={action.body}
            onChange={(body) => update({ body })}
          />
          <CommentField
            value={action.comment}
            readOnly={readOnly}
            onChange={(comment) => update({ comment })}
          />
        </>
      )}
    </List>
  );
}
