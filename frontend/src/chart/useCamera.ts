import { useReactFlow } from "@xyflow/react";
import { type RefObject, useMemo } from "react";
import type { Box } from "./layout";

const MARGIN = 32;
const READABLE_ZOOM = 0.75;
export const MIN_ZOOM = 0.05;

/** How far to move `start`..`end` so that it lies in `0`..`room`; its start wins if it is too long. */
function shift(start: number, end: number, room: number): number {
  if (start < MARGIN) return MARGIN - start;
  return end > room - MARGIN ? Math.max(room - MARGIN - end, MARGIN - start) : 0;
}

export function useCamera(frame: RefObject<HTMLElement | null>) {
  const { getViewport, setViewport } = useReactFlow();
  return useMemo(() => {
    const room = () => ({ width: frame.current?.clientWidth ?? 0, height: frame.current?.clientHeight ?? 0 });
    return {
      /** Shows all of `bounds`; with `readable`, rather its top than text too small to read. */
      fit(bounds: Box, readable: boolean) {
        const { width, height } = room();
        const fitting = Math.min((width - 2 * MARGIN) / bounds.width, (height - 2 * MARGIN) / bounds.height);
        const zoom = Math.min(1, Math.max(readable ? READABLE_ZOOM : MIN_ZOOM, fitting));
        const x = Math.max(MARGIN, (width - bounds.width * zoom) / 2) - bounds.x * zoom;
        return setViewport({ x: Math.round(x), y: Math.round(MARGIN - bounds.y * zoom), zoom });
      },
      /** Centres `bounds` from left to right, and stays at the same height. */
      fitWidth(bounds: Box) {
        const now = getViewport();
        const { width } = room();
        const zoom = Math.min(now.zoom, Math.max(READABLE_ZOOM, (width - 2 * MARGIN) / bounds.width));
        const x = Math.round(Math.max(MARGIN, (width - bounds.width * zoom) / 2) - bounds.x * zoom);
        return setViewport({ x, y: Math.round(MARGIN + ((now.y - MARGIN) * zoom) / now.zoom), zoom });
      },
      /** Moves no further than it takes to see the box. */
      reveal(box: Box) {
        const { x, y, zoom } = getViewport();
        const { width, height } = room();
        const dx = shift(x + box.x * zoom, x + (box.x + box.width) * zoom, width);
        const dy = shift(y + box.y * zoom, y + (box.y + box.height) * zoom, height);
        if (dx || dy) setViewport({ x: Math.round(x + dx), y: Math.round(y + dy), zoom });
      },
    };
  }, [frame, getViewport, setViewport]);
}
