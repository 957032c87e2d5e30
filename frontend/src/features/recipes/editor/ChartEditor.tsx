import { Button, Divider, Menu } from "@mantine/core";
import {
  type Icon,
  IconArrowBackUp,
  IconChevronDown,
  IconClipboard,
  IconCopy,
  IconCut,
  IconTemplate,
  IconTrash,
} from "@tabler/icons-react";
import { t } from "i18next";
import { type KeyboardEvent, type ReactNode, useMemo, useState } from "react";
import type { Change } from "@/api";
import { Canvas, Workbench } from "@/chart";
import { IconButton } from "@/ui";
import { graphOf } from "../graph";
import { create } from "../model/create";
import type { Structure } from "../model/edits";
import { LEVELS, TYPES } from "../words";
import { Connections } from "./Connections";
import { ElementPane } from "./ElementPane";
import { useEditing } from "./editing";
import { LevelPane } from "./LevelPane";
import { TemplateDialog } from "./TemplateDialog";
import { type ChartEdits, type Spot, useChartEdits } from "./useChartEdits";

const STRUCTURES: { kind: Structure; label: string; icon: Icon }[] = [
  { kind: "alternative", label: t("Alternative"), icon: TYPES.branch.icon },
  { kind: "parallel", label: t("Parallel"), icon: TYPES.split.icon },
  { kind: "loop", label: t("Loop"), icon: IconArrowBackUp },
];

function InsertItems({
  edits,
  at,
  onTemplate,
}: {
  edits: ChartEdits;
  at: Spot;
  onTemplate: (at: Spot) => void;
}) {
  const item = (label: string, Shape: Icon, act: () => void) => (
    <Menu.Item key={label} py={4} leftSection={<Shape size={15} stroke={1.6} />} onClick={act}>
      {label}
    </Menu.Item>
  );
  const plain = (
    type: "transition" | "timer" | "sync" | "allocation" | "instruction" | "prompt" | "addition",
  ) => item(TYPES[type].label, TYPES[type].icon, () => edits.insert(create(type), at));
  return (
    <Menu.Dropdown>
      {edits.hasCopy() && item(t("Paste"), IconClipboard, () => edits.paste(at))}
      {item(TYPES.phase.label, TYPES.phase.icon, () => edits.insert(edits.newPhase(), at))}
      {(["transition", "timer", "sync", "allocation"] as const).map(plain)}
      <Menu.Label>{t("For an operator")}</Menu.Label>
      {(["instruction", "prompt", "addition"] as const).map(plain)}
      <Menu.Label>{t("With steps inside")}</Menu.Label>
      {(["unit-procedure", "operation"] as const).map((level) =>
        item(LEVELS[level], TYPES.block.icon, () => edits.insert(create("block", { level }), at)),
      )}
      {item(t("From a template…"), IconTemplate, () => onTemplate(at))}
      <Menu.Label>{t("Structure")}</Menu.Label>
      {STRUCTURES.map(({ kind, label, icon }) => item(label, icon, () => edits.insertStructure(kind, at)))}
    </Menu.Dropdown>
  );
}

export function Tool({
  icon: Shape,
  ...button
}: {
  icon: Icon;
  title?: string;
  disabled?: boolean;
  onClick: () => void;
  children: ReactNode;
}) {
  return (
    <Button
      variant="subtle"
      color="gray"
      c={button.disabled ? undefined : "var(--pl-text)"}
      px={8}
      leftSection={<Shape size={16} stroke={1.6} />}
      styles={{ section: { marginRight: 5 } }}
      {...button}
    />
  );
}

function Toolbar({ edits, onTemplate }: { edits: ChartEdits; onTemplate: (at: Spot) => void }) {
  const sides = [
    ["after", t("Insert after")],
    ["before", t("Insert before")],
  ] as const;
  return (
    <>
      <Tool
        icon={TYPES.phase.icon}
        title={t("Insert a phase after the selection (P)")}
        onClick={() => edits.insert(edits.newPhase())}
      >
        {t("Phase")}
      </Tool>
      <Tool
        icon={TYPES.transition.icon}
        title={t("Insert a transition after the selection (T)")}
        onClick={() => edits.insert(create("transition"))}
      >
        {t("Transition")}
      </Tool>
      {sides.map(([side, label]) => (
        <Menu key={side} position="bottom-start">
          <Menu.Target>
            <Button
              variant="subtle"
              color="gray"
              c="var(--pl-text)"
              px={8}
              rightSection={<IconChevronDown size={13} />}
              styles={{ section: { marginLeft: 4 } }}
            >
              {label}
            </Button>
          </Menu.Target>
          <InsertItems edits={edits} at={edits.spot(side)} onTemplate={onTemplate} />
        </Menu>
      ))}
      <Divider orientation="vertical" m={4} />
      {STRUCTURES.map(({ kind, label, icon }) => (
        <Tool
          key={kind}
          icon={icon}
          title={t("Around the selected step; on a bar, one more branch")}
          onClick={() => edits.open(kind)}
        >
          {label}
        </Tool>
      ))}
      <Divider orientation="vertical" m={4} />
      <IconButton
        label={t("Cut")}
        hint="Ctrl X"
        icon={IconCut}
        disabled={!edits.canCopy}
        onClick={edits.cut}
      />
      <IconButton
        label={t("Copy")}
        hint="Ctrl C"
        icon={IconCopy}
        disabled={!edits.canCopy}
        onClick={edits.copy}
      />
      <IconButton label={t("Delete")} icon={IconTrash} disabled={!edits.canErase} onClick={edits.erase} />
    </>
  );
}

export function ChartEditor({ changes }: { changes: Change[] }) {
  const { level, place, equipment, findings, fixed } = useEditing();
  const edits = useChartEdits();
  const graph = useMemo(() => graphOf(level, equipment), [level, equipment]);
  const [menu, setMenu] = useState<{ at: Spot; x: number; y: number }>();
  const [template, setTemplate] = useState<{ at: Spot }>();
  const onTemplate = (at: Spot) => setTemplate({ at });

  function onKeyDown(event: KeyboardEvent) {
    const keys: Record<string, () => unknown> =
      event.ctrlKey || event.metaKey
        ? { c: edits.copy, x: edits.cut, v: () => edits.paste() }
        : {
            Delete: edits.erase,
            Backspace: edits.erase,
            p: () => edits.insert(edits.newPhase()),
            t: () => edits.insert(create("transition")),
          };
    const act = fixed && event.key !== "c" ? undefined : keys[event.key];
    if (act) event.preventDefault();
    act?.();
  }

  const { selected } = edits;
  const pane = selected ? (
    <ElementPane key={selected.id} element={selected}>
      <Connections element={selected} apply={edits.apply} />
    </ElementPane>
  ) : (
    <LevelPane />
  );
  return (
    <Workbench pane={pane} paneLabel={t("Properties")}>
      <Canvas
        graph={graph}
        label={t("Procedure function chart")}
        findings={findings}
        changes={changes}
        selected={place.selected}
        onSelect={place.select}
        onOpen={(id) =>
          level.body.elements.some((each) => each.id === id && each.type === "block") && place.open(id)
        }
        onInsert={fixed ? undefined : (at, point) => setMenu({ at, ...point })}
        onKeyDown={onKeyDown}
        toolbar={!fixed && <Toolbar edits={edits} onTemplate={onTemplate} />}
      />
      {menu && (
        <Menu opened position="right" onClose={() => setMenu(undefined)}>
          <Menu.Target>
            <button
              type="button"
              aria-label={t("Insert here")}
              style={{
                position: "fixed",
                left: menu.x,
                top: menu.y,
                width: 1,
                height: 1,
                padding: 0,
                opacity: 0,
              }}
            />
          </Menu.Target>
          <InsertItems edits={edits} at={menu.at} onTemplate={onTemplate} />
        </Menu>
      )}
      {template && (
        <TemplateDialog
          onChoose={(block) => edits.insert(block, template.at)}
          onClose={() => setTemplate(undefined)}
        />
      )}
    </Workbench>
  );
}
