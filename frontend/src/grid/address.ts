/** The selected cell in the address, as `3.name`: its row, counted from 1, and its column. */
import { useEffect } from "react";
import type { CellRef } from "./types";

export function cellInAddress(param: string | undefined): CellRef | null {
  const [, row, column] =
    /^(\d+)\.(.+)$/s.exec((param && new URLSearchParams(location.search).get(param)) ?? "") ?? [];
  return column ? { row: Number(row) - 1, column } : null;
}

/** Past the router, which would draw the whole page again for each arrow key. */
export function useKeepInAddress(param: string | undefined, { row, column }: CellRef, moved: boolean): void {
  useEffect(() => {
    if (!param || !moved) return;
    const page = location.pathname;
    const timer = setTimeout(() => {
      const address = new URL(location.href);
      address.searchParams.set(param, `${row + 1}.${column}`);
      if (address.pathname === page) history.replaceState(history.state, "", address);
    }, 200);
    return () => clearTimeout(timer);
  }, [param, row, column, moved]);
}
