/** The features that are installed. `App` fills it, so that screens can import it without a cycle. */
import type { Feature, KindScreens } from "./feature";

export const features: Feature[] = [];

export function allKinds(): KindScreens<unknown>[] {
  return features.flatMap((feature) => feature.kinds ?? []);
}

export function kindScreens(kind: string): KindScreens<unknown> | undefined {
  return allKinds().find((each) => each.kind === kind);
}

export function kindLabel(kind: string): string {
  return kindScreens(kind)?.label ?? kind;
}

let actions: Map<string, string> | undefined;

/** "phase.values_written" in the user's language; an action that no feature words is spelt out. */
export function actionLabel(action: string): string {
  actions ??= new Map(features.flatMap((feature) => Object.entries(feature.actions?.() ?? {})));
  const words = action.replace(/[._]/g, " ");
  return actions.get(action) ?? words.charAt(0).toUpperCase() + words.slice(1);
}
