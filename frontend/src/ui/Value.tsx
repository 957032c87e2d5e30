import { IconClockOff, IconExclamationMark, IconLock, IconQuestionMark } from "@tabler/icons-react";
import { t } from "i18next";
import { useNow } from "@/live/hooks";
import { type Reading, useTag } from "@/live/tags";
import { formatDuration, formatElapsed, formatValue } from "./format";
import { Mark } from "./StateBadge";
import classes from "./ui.module.css";

const DOUBTS = {
  bad: { label: t("Bad"), icon: IconExclamationMark, tone: "warning" },
  stale: { label: t("Stale"), icon: IconClockOff, tone: "warning" },
  missing: { label: t("No value"), icon: IconQuestionMark, tone: "idle" },
} as const;

interface Shape {
  unit?: string | null;
  decimals?: number;
  /** The tag's type; TIME is shown as a duration. */
  type?: string;
}

/** The time since an instant (UTC), ticking. */
export function Age({ since }: { since: number | string }) {
  return formatElapsed(useNow() - new Date(since).getTime());
}

/** A value with its unit; one that cannot be trusted is marked, with its age. */
export function ReadingValue({ reading, unit, decimals, type }: Shape & { reading: Reading }) {
  const value = reading.quality === "good" ? reading.value : reading.last;
  const text =
    type === "TIME" && typeof value === "number" ? formatDuration(value) : formatValue(value, unit, decimals);
  return (
    <span className={classes.value} data-quality={reading.quality}>
      {reading.quality === "good" ? (
        text
      ) : (
        <>
          {value !== null && <s>{text}</s>}
          <Mark tone={DOUBTS[reading.quality].tone} icon={DOUBTS[reading.quality].icon}>
            {DOUBTS[reading.quality].label} {reading.since !== null && <Age since={reading.since} />}
          </Mark>
        </>
      )}
      {reading.forced && (
        <Mark tone="forced" icon={IconLock}>
          {t("Forced")}
        </Mark>
      )}
    </span>
  );
}

export function TagValue({ tag, ...shape }: Shape & { tag: string | null | undefined }) {
  return <ReadingValue reading={useTag(tag)} {...shape} />;
}
