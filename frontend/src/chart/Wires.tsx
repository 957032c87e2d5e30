import { useViewportStore, ViewportPortal } from "@xyflow/react";
import { t } from "i18next";
import { memo } from "react";
import classes from "./chart.module.css";
import type { Layout, Wire } from "./layout";
import type { GraphEdge } from "./model";

function arrowhead({ points }: Wire): string {
  const [[from], [x, y]] = points.slice(-2) as [[number, number], [number, number]];
  const side = Math.sign(from - x);
  return `M${x + side * 2} ${y}l${side * 9} -4.5v9z`;
}

/** All lines as one path, which costs next to nothing however many there are. */
export const Wires = memo(function Wires({ layout }: { layout: Layout }) {
  return (
    <ViewportPortal>
      <svg className={classes.wires} aria-hidden="true">
        <path d={layout.wires.map((wire) => `M${wire.points.join("L")}`).join("")} />
        <path
          className={classes.solid}
          d={layout.wires
            .filter((wire) => wire.back)
            .map(arrowhead)
            .join("")}
        />
      </svg>
    </ViewportPortal>
  );
});

export type OnInsert = (edge: GraphEdge, at: { x: number; y: number }) => void;

const BAND = 400;

/** From where to where the drawing is in view, in coarse steps, so that panning seldom redraws. */
function useRowsInView(): [top: number, bottom: number] {
  const top = useViewportStore(({ transform: [, y, zoom] }) => Math.floor(-y / zoom / BAND) * BAND);
  const bottom = useViewportStore(
    ({ transform: [, y, zoom], height }) => Math.ceil((height - y) / zoom / BAND) * BAND,
  );
  return [top, bottom];
}

/** A plus on each line in view, for the pointer; the keyboard inserts before or after the selection instead. */
export const InsertionPoints = memo(function InsertionPoints({
  layout,
  selected,
  onInsert,
}: {
  layout: Layout;
  selected?: string | null;
  onInsert: OnInsert;
}) {
  const [from, to] = useRowsInView();
  return (
    <ViewportPortal>
      {layout.wires.map(({ edge, points: [top, bottom] }, index) => {
        if (!edge || !top || !bottom || bottom[1] < from || top[1] > to) return null;
        return (
          <button
            key={index}
            type="button"
            tabIndex={-1}
            aria-hidden="true"
            title={t("Insert here")}
            className={`${classes.plus} nopan`}
            data-near={!selected || edge.source === selected || edge.target === selected || undefined}
            style={{ left: top[0], top: (top[1] + bottom[1]) / 2 }}
            onClick={(event) => {
              event.stopPropagation();
              onInsert(edge, { x: event.clientX, y: event.clientY });
            }}
          />
        );
      })}
    </ViewportPortal>
  );
});
