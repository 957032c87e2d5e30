import {
  type Icon,
  IconArrowBackUp,
  IconArrowsJoin2,
  IconArrowsSplit2,
  IconBuildingFactory2,
  IconEqual,
  IconFlag,
  IconForms,
  IconGitBranch,
  IconGitMerge,
  IconHourglass,
  IconListCheck,
  IconPlayerPlay,
  IconScale,
  IconSettings,
  IconStack2,
  IconTransfer,
} from "@tabler/icons-react";
import { t } from "i18next";
import { type Element, elementName } from "./model/types";

export const TYPES: Record<Element["type"], { label: string; icon: Icon }> = {
  phase: { label: t("Phase"), icon: IconSettings },
  block: { label: t("Operation"), icon: IconStack2 },
  transition: { label: t("Transition"), icon: IconEqual },
  allocation: { label: t("Unit allocation"), icon: IconBuildingFactory2 },
  instruction: { label: t("Instruction"), icon: IconListCheck },
  prompt: { label: t("Prompt"), icon: IconForms },
  addition: { label: t("Manual addition"), icon: IconScale },
  timer: { label: t("Timer"), icon: IconHourglass },
  sync: { label: t("Synchronisation"), icon: IconTransfer },
  begin: { label: t("Begin"), icon: IconPlayerPlay },
  end: { label: t("End"), icon: IconFlag },
  branch: { label: t("Alternatives"), icon: IconGitBranch },
  merge: { label: t("End of alternatives"), icon: IconGitMerge },
  split: { label: t("Parallel branches"), icon: IconArrowsSplit2 },
  join: { label: t("End of parallel branches"), icon: IconArrowsJoin2 },
  target: { label: t("Loop target"), icon: IconArrowBackUp },
};

export const LEVELS = {
  procedure: t("Procedure"),
  "unit-procedure": t("Unit procedure"),
  operation: t("Operation"),
};

export const ALLOCATIONS = {
  allocate: t("Allocate"),
  "release-last": t("Release last"),
  "release-all": t("Release all"),
};

export const DURATIONS = {
  minimum: t("Minimum duration"),
  maximum: t("Maximum duration"),
  allocation: t("Allocation wait"),
  interlock: t("Interlock wait"),
  following: t("Following wait"),
};

export const MODES = {
  automatic: t("Automatic"),
  "semi-automatic": t("Semi-automatic"),
  manual: t("Manual"),
};

export function kindOf(element: Element): string {
  return element.type === "block" ? LEVELS[element.level] : TYPES[element.type].label;
}

/** "Heat", or for an element with no name what it is. */
export function labelOf(element: Element): string {
  return elementName(element) || (element.type === "transition" && element.condition) || kindOf(element);
}

export function options(words: Record<string, string>): { value: string; label: string }[] {
  return Object.entries(words).map(([value, label]) => ({ value, label }));
}
