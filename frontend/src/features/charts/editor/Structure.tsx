/** The overview level: the drawing, and the edits of its structure. */
import { Button, Group, Select, Stack, Text, Title, UnstyledButton } from "@mantine/core";
import {
  type Icon,
  IconArrowBarToLeft,
  IconArrowBarToRight,
  IconArrowsExchange,
  IconArrowsMaximize,
  IconArrowsSplit,
  IconColumns2,
  IconCopy,
  IconCornerLeftUp,
  IconCut,
  IconRowInsertBottom,
  IconSearch,
  IconTrash,
} from "@tabler/icons-react";
import { t } from "i18next";
import { type KeyboardEvent, useMemo, useState } from "react";
import { type Change, Problem } from "@/api";
import { Canvas, Workbench } from "@/chart";
import { Dialog, IconButton, notifyProblem, TextField, useParam } from "@/ui";
import classes from "../charts.module.css";
import { apply, type Edit, isLegal } from "../model/edits";
import { elementOf, toGraph } from "../model/graph";
import { faultsOf } from "../model/lanes";
import { search } from "../model/texts";
import { labelOf } from "../model/types";
import type { Editing } from "./context";
import { ElementPane } from "./ElementPane";

type Picked = Extract<Edit, { to: string }>["kind"];

interface Tool {
  kind: Edit["kind"];
  label: string;
  icon: Icon;
  key: string;
  on?: "step" | "transition";
  /** What to pick next. */
  ask?: string;
}

const TOOLS: Tool[] = [
  { kind: "insert", label: t("Insert a step and a transition"), icon: IconRowInsertBottom, key: "I" },
  {
    kind: "lane",
    label: t("Open a lane"),
    icon: IconColumns2,
    key: "L",
    on: "step",
    ask: t("Close the lane onto"),
  },
  {
    kind: "alternative",
    label: t("Open an alternative"),
    icon: IconArrowsSplit,
    key: "A",
    on: "transition",
    ask: t("Close the alternative onto"),
  },
  { kind: "jump", label: t("Jump"), icon: IconCornerLeftUp, key: "J", on: "transition", ask: t("Jump to") },
  {
    kind: "left",
    label: t("Move the alternative left"),
    icon: IconArrowBarToLeft,
    key: "<",
    on: "transition",
  },
  {
    kind: "right",
    label: t("Move the alternative right"),
    icon: IconArrowBarToRight,
    key: ">",
    on: "transition",
  },
  { kind: "copy", label: t("Copy the contents"), icon: IconCopy, key: "C", ask: t("Copy to") },
  {
    kind: "exchange",
    label: t("Exchange the contents"),
    icon: IconArrowsExchange,
    key: "X",
    ask: t("Exchange with"),
  },
  { kind: "delete", label: t("Delete the step and its transition"), icon: IconTrash, key: "Delete" },
  { kind: "deleteBranch", label: t("Delete the branch or jump"), icon: IconCut, key: "B" },
];
const S0 = "\0";
// Beyond this, trying every target would stall the page; an illegal one is still refused.
const TRIED_UP_TO = 600;

interface Props {
  editing: Editing;
  changes?: Change[];
  /** A draft whose editing has not been chosen yet. */
  locked: boolean;
}

export function Structure({ editing, changes, locked }: Props) {
  const { chart, readOnly, go } = editing;
  const graph = useMemo(() => toGraph(chart), [chart]);
  const isStep = chart.steps.some((each) => each.id === editing.selected);
  const selected =
    isStep || chart.transitions.some((each) => each.id === editing.selected) ? editing.selected : "";
  const [picking, setPicking] = useState<Tool | null>(null);
  const [detail, setDetail] = useParam("detail");
  const [words, setWords] = useState("");
  const hits = useMemo(() => search(chart, words), [chart, words]);

  const targets = useMemo(() => {
    if (!picking) return [];
    const ids = [...chart.steps, ...chart.transitions].map((each) => each.id);
    const faults = faultsOf(chart);
    const legal = (to: string) =>
      isLegal(chart, { kind: picking.kind as Picked, from: selected, to }, faults);
    return [...(ids.length > TRIED_UP_TO ? ids : ids.filter(legal)), ...(legal("") ? [S0] : [])];
  }, [chart, picking, selected]);

  function perform(edit: Edit) {
    const outcome = apply(chart, edit);
    if ("refused" in outcome) return notifyProblem(new Problem(409, { detail: outcome.refused }));
    setPicking(null);
    editing.change(outcome.chart);
    go({ element: outcome.select ?? "" });
  }
  const usable = (tool: Tool) => !readOnly && selected && (!tool.on || (tool.on === "step") === isStep);
  function use(tool: Tool) {
    if (tool.ask) setPicking(tool);
    else
      perform(
        tool.kind === "insert"
          ? { kind: "insert", after: selected }
          : ({ kind: tool.kind, id: selected } as Edit),
      );
  }
  const pick = (to: string) =>
    picking && perform({ kind: picking.kind as Picked, from: selected, to: to === S0 ? "" : to });
  function onKeyDown(event: KeyboardEvent) {
    const tool = TOOLS.find((each) => each.key.toLowerCase() === event.key.toLowerCase());
    if (tool && usable(tool) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      use(tool);
    }
  }

  const end = chart.profile === "graph" ? t("S0, the chart's end") : t("The end of this path");
  const toolbar = picking ? (
    <>
      <Text>{picking.ask}</Text>
      <Select
        aria-label={picking.ask}
        placeholder={targets.length > 0 ? t("Click it, or type its number") : t("Nothing fits here")}
        w={240}
        autoFocus
        searchable
        selectFirstOptionOnChange
        openOnFocus={false}
        data={targets.map((id) => ({ value: id, label: id === S0 ? end : labelOf(chart, id) }))}
        onChange={(id) => id && pick(id)}
        onKeyDown={(event) => event.key === "Escape" && setPicking(null)}
      />
      <Button variant="default" onClick={() => setPicking(null)}>
        {t("Cancel")}
      </Button>
    </>
  ) : (
    <>
      {!readOnly &&
        TOOLS.map((tool) => (
          <IconButton
            key={tool.kind}
            label={tool.label}
            hint={tool.key}
            icon={tool.icon}
            disabled={!usable(tool)}
            onClick={() => use(tool)}
          />
        ))}
      <TextField
        aria-label={t("Find in the chart")}
        placeholder={t("Find")}
        type="search"
        w={170}
        leftSection={<IconSearch size={14} />}
        value={words}
        onChange={setWords}
      />
    </>
  );

  const pane = (
    <Stack gap="sm">
      {words.trim() && (
        <div className={classes.choices} style={{ maxHeight: 260, overflowY: "auto" }}>
          <Text role="status" c="dimmed">
            {t("{{count}} places found", { count: hits.length, defaultValue_one: "1 place found" })}
          </Text>
          {hits.slice(0, 200).map((hit, index) => (
            <UnstyledButton key={index} style={{ flex: "none" }} onClick={() => go(hit)}>
              {hit.where}
              <code>{hit.text}</code>
            </UnstyledButton>
          ))}
        </div>
      )}
      {locked && <Text c="dimmed">{t("Choose Edit to change this draft.")}</Text>}
      {selected ? (
        <>
          <Group gap={0} wrap="nowrap">
            <Title order={2} size="h3" flex={1}>
              {labelOf(chart, selected)}
            </Title>
            <IconButton
              label={t("Open it wide")}
              icon={IconArrowsMaximize}
              onClick={() => setDetail("open")}
            />
          </Group>
          {!detail && <ElementPane key={selected} editing={editing} id={selected} />}
        </>
      ) : (
        <Text c="dimmed">
          {readOnly
            ? t("Select a step or a transition to see its contents. A double click opens them wide.")
            : t(
                "Select a step or a transition to edit its contents, or to build on from it. A plus on a line inserts a step there.",
              )}
        </Text>
      )}
      {!readOnly && !selected && chart.variables.length === 0 && (
        <Text c="dimmed">
          {t(
            "Declare the chart's sensors and valves under Variables. A step then drives one with Valve := AutoEn; and a transition waits for one by its name.",
          )}
        </Text>
      )}
    </Stack>
  );

  return (
    <Workbench pane={pane} paneLabel={t("Contents")}>
      <Canvas
        graph={graph}
        label={t("Chart {{name}}", { name: chart.name })}
        findings={editing.findings}
        changes={changes}
        marks={Object.fromEntries(targets.map((id) => [id, { offered: true }]))}
        selected={selected || null}
        onSelect={(id) =>
          picking && id
            ? pick(id === elementOf(id) ? id : S0)
            : picking
              ? setPicking(null)
              : go({ element: elementOf(id ?? "") })
        }
        onOpen={() => setDetail("open")}
        onInsert={
          readOnly || picking
            ? undefined
            : ({ source, target }) => perform({ kind: "insert", after: source, before: target })
        }
        onKeyDown={onKeyDown}
        toolbar={toolbar}
      />
      {detail && selected && (
        <Dialog title={labelOf(chart, selected)} size={900} onClose={() => setDetail(null)}>
          <ElementPane editing={editing} id={selected} />
        </Dialog>
      )}
    </Workbench>
  );
}
