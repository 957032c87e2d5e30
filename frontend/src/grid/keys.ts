import type { Point } from "./types";

interface Key {
  key: string;
  ctrlKey: boolean;
  metaKey: boolean;
}

/** Where a key moves the cursor, or null if it is not a key for moving. */
export function moved({ key, ctrlKey, metaKey }: Key, { y, x }: Point, page: number): Point | null {
  const far = ctrlKey || metaKey;
  const stride = far ? Number.POSITIVE_INFINITY : 1;
  const moves: Record<string, Point> = {
    ArrowUp: { y: y - stride, x },
    ArrowDown: { y: y + stride, x },
    ArrowLeft: { y, x: x - stride },
    ArrowRight: { y, x: x + stride },
    PageUp: { y: y - page, x },
    PageDown: { y: y + page, x },
    Home: { y: far ? 0 : y, x: 0 },
    End: { y: far ? stride : y, x: Number.POSITIVE_INFINITY },
  };
  return moves[key] ?? null;
}
