import { Text } from "@mantine/core";
import { IconUser } from "@tabler/icons-react";
import { t } from "i18next";
import type { Wait } from "@/api";
import { useNow } from "@/live";
import { told, waitReason } from "@/locales";
import type { LiveRun } from "@/shell";
import { formatElapsed, Mark, ReadingValue, TagValue } from "@/ui";
import classes from "./runs.module.css";

// Most criteria are the author's Structured Text, in which no verb can follow a name.
const IN_WORDS = /^[^'"]+ (is|has|reports|reaches|runs|turns|changes)\b[^'"]*$|^State: /;

function Remaining({ until }: { until: number }) {
  return <Mark>{t("{{time}} left", { time: formatElapsed(Math.max(0, until - useNow(500) + 999)) })}</Mark>;
}

function Criterion({ criterion }: { criterion: Wait["criteria"][number] }) {
  const { text, name, tag, value, quality, unit } = criterion;
  const reading =
    quality === "good" && value !== null
      ? ({ quality, value, forced: false } as const)
      : ({
          quality: quality === "good" ? "missing" : quality,
          last: value,
          since: null,
          forced: false,
        } as const);
  return (
    <span className={classes.criterion}>
      <code>{IN_WORDS.test(text) ? told(text) : text}</code>
      {(name || tag) && (
        <span>
          {name !== text && `${name ?? tag} = `}
          {tag ? <TagValue tag={tag} unit={unit} /> : <ReadingValue reading={reading} unit={unit} />}
        </span>
      )}
    </span>
  );
}

/** What each waiting step waits for, with live values. */
export function Waits({ waits, clockOffset }: { waits: Wait[]; clockOffset: number }) {
  return (
    <ul className={classes.waits} aria-label={t("Waiting for")}>
      {waits.map((wait, index) => (
        <li key={`${wait.element}/${index}`}>
          <b>{wait.step}</b>
          <span>{waitReason(wait)}</span>
          {wait.operator && (
            <Mark tone="held" icon={IconUser}>
              {t("Operator")}
            </Mark>
          )}
          {wait.until_ms !== null && <Remaining until={wait.until_ms + clockOffset} />}
          {wait.criteria.map((criterion) => (
            <Criterion key={criterion.text} criterion={criterion} />
          ))}
        </li>
      ))}
    </ul>
  );
}

export function WaitStrip({ run }: { run: LiveRun }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it.
    <section className={classes.strip} tabIndex={0}>
      <h2>{t("Waiting for")}</h2>
      {run.waiting.length > 0 ? (
        <Waits waits={run.waiting} clockOffset={run.clock_offset} />
      ) : (
        <Text c="dimmed">{run.status === "prepared" ? t("An operator to start it.") : t("Nothing.")}</Text>
      )}
    </section>
  );
}
