import i18next from "i18next";
import type { LiveProps } from "@/shell";
import { own, type Route, type Unit } from "./model";

/** `Engine.view` of a unit. Times are on the run's clock. */
export interface View {
  unit?: {
    state: number;
    sequence: string;
    route: string;
    batch: number;
    started_ms: number | null;
    held_at: number | null;
    returns: Record<string, string>;
  };
  step?: {
    position: number;
    visit: number;
    entered_ms: number | null;
    request: string;
    unmet: string[];
    can_end: boolean;
    setpoints: Record<string, number>;
  } | null;
  outputs: string[];
  actuals: Record<string, number | null>;
  changed: Record<string, number>;
}

/** A run, and the sequence of it that is shown. */
export interface RouteProps extends LiveProps<Unit> {
  live: View;
  route: Route;
  say: (text: string) => string;
}

/** The one in force: as changed on this run, else as released. */
export function setpointAt({ live, route }: RouteProps, position: number, name: string): number | undefined {
  return (
    (position === live.step?.position ? own(live.step.setpoints, name) : undefined) ??
    own(live.changed, `${route.name}/${position}/${name}`) ??
    own(route.positions[position - 1]?.setpoints, name)
  );
}

/** A name or a request in the user's language, where the unit gives it. */
export function translator(unit: Unit): (text: string) => string {
  const words = own(unit.translations, i18next.language);
  return (text) => own(words, text) ?? text;
}
