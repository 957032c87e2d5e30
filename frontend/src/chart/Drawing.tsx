import { IconFocus2, IconMaximize, IconZoomIn, IconZoomOut } from "@tabler/icons-react";
import { Background, Panel, ReactFlow, useReactFlow, useViewportStore } from "@xyflow/react";
import { t } from "i18next";
import { type KeyboardEvent, useCallback, useEffect, useEffectEvent, useId, useRef, useState } from "react";
import { IconButton } from "@/ui";
import type { CanvasProps } from "./Canvas";
import classes from "./chart.module.css";
import type { Box, Layout } from "./layout";
import type { Marks } from "./marks";
import { Element, type ElementNode } from "./Node";
import { MOVE_KEYS, moveSelection } from "./navigate";
import { MIN_ZOOM, useCamera } from "./useCamera";
import { InsertionPoints, type OnInsert, Wires } from "./Wires";
import "@xyflow/react/dist/base.css";

const NODE_TYPES = { element: Element };
const DRAW_ALL_UP_TO = 120;

/** A node keeps its identity until its box, marks or selection differ, so one change redraws one node. */
function useNodes(
  layout: Layout,
  marks: Map<string, Marks>,
  selected: string | null | undefined,
): ElementNode[] {
  const prefix = useId();
  const known = useRef(new Map<string, { node: ElementNode; look: string }>());
  const next: typeof known.current = new Map();
  layout.placed.forEach((box, index) => {
    const id = box.node ? `node:${box.node.id}` : `implied:${index}`;
    const data = {
      box,
      marks: (box.node && marks.get(box.node.id)) || {},
      selected: box.node !== undefined && box.node.id === selected,
      domId: prefix + index,
    };
    const look = JSON.stringify([data.marks, data.selected]);
    const old = known.current.get(id);
    const { x, y, width, height } = box;
    const same = old?.node.data.box === box && old.look === look;
    next.set(
      id,
      same
        ? old
        : {
            look,
            node: {
              id,
              type: "element",
              position: { x, y },
              width,
              height,
              measured: { width, height },
              handles: [],
              data,
            },
          },
    );
  });
  known.current = next;
  return [...next.values()].map((each) => each.node);
}

function around(boxes: Box[], bounds: Box): Box {
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const [right, bottom] = [
    Math.max(...boxes.map((box) => box.x + box.width)),
    Math.max(...boxes.map((box) => box.y + box.height)),
  ];
  // Some room below shows what comes next.
  return { x, y, width: right - x, height: Math.min(bottom + 120, bounds.y + bounds.height) - y };
}

export function Drawing(props: Omit<CanvasProps, "marks"> & { layout: Layout; marks: Map<string, Marks> }) {
  const { graph, layout, marks, selected, onSelect, onOpen, onInsert, follow } = props;
  const frame = useRef<HTMLDivElement>(null);
  const flow = useReactFlow();
  const camera = useCamera(frame);
  const nodes = useNodes(layout, marks, selected);
  const [ready, setReady] = useState(false);
  const [following, setFollowing] = useState(true);
  const placedByUser = useRef(false);
  const current = nodes.find((node) => node.data.selected)?.data;
  const followed = layout.placed.filter(
    ({ node }) =>
      node && (Array.isArray(follow) ? follow.includes(node.id) : follow && marks.get(node.id)?.active),
  );

  const followedIds = following ? followed.map((box) => box.node?.id).join("\n") : "";
  const shown = useRef<{ bounds: Box; room: number; selected: typeof selected; followedIds: string }>(
    undefined,
  );

  // The view moves only for a reason: a first or a wider drawing, a turned tablet, another selection,
  // other active steps.
  const adjust = useEffectEvent(async (now: NonNullable<typeof shown.current>) => {
    const before = shown.current;
    const resized = before?.bounds.width !== now.bounds.width || before.room !== now.room;
    shown.current = now;
    if (!before) await camera.fit(now.bounds, true);
    else if (resized && !placedByUser.current) await camera.fitWidth(now.bounds);
    if (now.followedIds && (resized || now.followedIds !== before?.followedIds))
      camera.reveal(around(followed, now.bounds));
    else if (current && (resized || now.selected !== before?.selected)) camera.reveal(current.box);
  });
  const { bounds } = layout;
  const room = useViewportStore(({ width }) => width);
  useEffect(
    () => void (ready && adjust({ bounds, room, selected, followedIds })),
    [ready, bounds, room, selected, followedIds],
  );

  const latestInsert = useRef(onInsert);
  latestInsert.current = onInsert;
  const insert = useCallback<OnInsert>((edge, at) => latestInsert.current?.(edge, at), []);

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget) return;
    const plain = !(event.ctrlKey || event.metaKey || event.altKey || event.shiftKey);
    if (plain && MOVE_KEYS.includes(event.key)) {
      const next = moveSelection(graph, layout, selected, event.key);
      if (next !== undefined) onSelect?.(next);
    } else if (plain && event.key === "Enter" && selected && onOpen) onOpen(selected);
    else if (plain && event.key === "Escape") onSelect?.(null);
    else return props.onKeyDown?.(event);
    event.preventDefault();
  }

  function choose(id: string | null) {
    frame.current?.focus({ preventScroll: true });
    onSelect?.(id);
  }

  return (
    <ReactFlow
      ref={frame}
      className={classes.drawing}
      data-notation={graph.notation}
      data-stale={props.stale || undefined}
      tabIndex={0}
      aria-label={props.label}
      aria-description={t("The arrow keys move between the elements.")}
      aria-activedescendant={current?.domId}
      onKeyDown={onKeyDown}
      nodes={nodes}
      nodeTypes={NODE_TYPES}
      onInit={() => setReady(true)}
      onNodeClick={(_, { data }) => choose((data.box.node ?? data.box.to)?.id ?? null)}
      onNodeDoubleClick={(_, { data }) => data.box.node && onOpen?.(data.box.node.id)}
      onPaneClick={() => choose(null)}
      onMove={(byUser) => {
        if (!byUser) return;
        placedByUser.current = true;
        setFollowing(false);
      }}
      onlyRenderVisibleElements={nodes.length > DRAW_ALL_UP_TO}
      nodesDraggable={false}
      nodesConnectable={false}
      nodesFocusable={false}
      elementsSelectable={false}
      disableKeyboardA11y
      deleteKeyCode={null}
      selectionKeyCode={null}
      panActivationKeyCode={null}
      panOnScroll
      panOnScrollSpeed={1}
      zoomOnDoubleClick={false}
      minZoom={MIN_ZOOM}
      maxZoom={1.6}
    >
      <Background bgColor="var(--pl-sunken)" gap={20} color="var(--pl-border)" size={1.5} />
      <Wires layout={layout} />
      {onInsert && <InsertionPoints layout={layout} selected={selected} onInsert={insert} />}
      <Panel position="bottom-left" className={classes.controls}>
        <IconButton label={t("Zoom in")} icon={IconZoomIn} onClick={() => flow.zoomIn()} />
        <IconButton label={t("Zoom out")} icon={IconZoomOut} onClick={() => flow.zoomOut()} />
        <IconButton
          label={t("Show all")}
          icon={IconMaximize}
          onClick={() => camera.fit(layout.bounds, false)}
        />
        {follow && (
          <IconButton
            label={t("Follow the active steps")}
            icon={IconFocus2}
            aria-pressed={following}
            {...(following && { variant: "light", color: "steel" })}
            onClick={() => setFollowing(!following)}
          />
        )}
      </Panel>
    </ReactFlow>
  );
}
