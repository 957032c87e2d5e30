import { createContext } from "react";
import type { Sample } from "./tags";

/** Within it, tags and the clock are those of a simulation or of the past, and never the plant's. */
export const StandIn = createContext<{ tags: Record<string, Sample>; time: number } | null>(null);
