import { waitReason } from "@/locales";
import type { RunSummary } from "@/runs";
import { stateLook } from "@/ui";

export const isUnderWay = (run: RunSummary) =>
  run.status === "running" && !run.at_rest && run.kind !== "program";

/** Why a run goes no further without an operator. */
export function need(run: RunSummary): string | undefined {
  const question = run.waiting.find((wait) => wait.operator);
  if (question) return `${question.step}: ${waitReason(question)}`;
  const look = stateLook(run.state);
  const stands = !run.at_rest && ["held", "paused", "error"].includes(look.tone) && !look.towards;
  return stands ? look.label : undefined;
}
