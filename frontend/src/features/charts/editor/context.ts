import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type Finding, request, type Schema } from "@/api";
import type { StName } from "@/st";
import type { Chart, Rung } from "../model/types";

export interface Place {
  element: string;
  part?: string;
  line?: number | null;
  column?: number | null;
}

/** What every part of the editor works with. */
export interface Editing {
  chart: Chart;
  change: (chart: Chart, merge?: string) => void;
  readOnly: boolean;
  findings: Finding[];
  names: StName[];
  selected: string;
  /** The place last gone to, for the cursor. */
  place: Place | null;
  go: (place: Place) => void;
}

const PARTS = /, (TW|TM|interlock|duration|(?:positive|negative) condition|wiring\.\w+|\w+_when)(?:,|$)/;

/** Which of an element's texts a finding is about; "" is its body or condition. */
export const partOf = (where = "") => where.match(PARTS)?.[1] ?? "";

interface Inspection {
  references: Schema<"ChartReference">[];
  generated: { positive: string; negative: string } | null;
  logic: Rung[];
}

/** What only the compiler knows of the chart as it is on the screen. */
export function useInspection(chart: Chart, element = "") {
  const [content] = useDebouncedValue(chart, 400);
  return useQuery({
    queryKey: ["chart-inspection", element, content],
    queryFn: ({ signal }) =>
      request<Inspection>("POST", "/api/v1/charts/inspect/", { body: { content, element }, signal }),
    placeholderData: keepPreviousData,
    gcTime: 5000,
  });
}
