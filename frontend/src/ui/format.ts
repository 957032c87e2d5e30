/** Numbers and times in the user's locale and zone. */
import i18next, { t } from "i18next";
import type { Value } from "@/api/types";
import { localeOf } from "@/shell/language";

type Instant = string | number | Date | null | undefined;

const NONE = "–";
const SIGNIFICANT_DIGITS = 6;

export const locale = localeOf(i18next.language);

const day = { year: "numeric", month: "2-digit", day: "2-digit" } as const;
const clock = {
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  hourCycle: "h23",
  timeZoneName: "short",
} as const;

function instants(options: Intl.DateTimeFormatOptions): (instant: Instant) => string {
  const format = new Intl.DateTimeFormat(locale, options);
  return (instant) => {
    const date = new Date(instant ?? Number.NaN);
    return Number.isNaN(date.getTime()) ? NONE : format.format(date);
  };
}

export const formatDateTime = instants({ ...day, ...clock });
export const formatPreciseTime = instants({ ...day, ...clock, fractionalSecondDigits: 3 });
export const formatDate = instants(day);
export const formatTime = instants(clock);
/** Hours and minutes with no zone: for an axis that names its zone once. */
export const formatClock = instants({ hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

const whole = new Intl.NumberFormat(locale, { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat(locale, { maximumSignificantDigits: SIGNIFICANT_DIGITS });
const fixed = new Map<number, Intl.NumberFormat>();

export const decimalSeparator = significant.format(0.5).charAt(1);

export function formatNumber(value: number | null | undefined, decimals?: number): string {
  if (value === null || value === undefined) return NONE;
  if (decimals === undefined)
    return (Math.abs(value) >= 10 ** SIGNIFICANT_DIGITS ? whole : significant).format(value);
  const format =
    fixed.get(decimals) ??
    new Intl.NumberFormat(locale, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  fixed.set(decimals, format);
  return format.format(value);
}

/** "350 ms", "4.5 s", "2 min 5 s", "1 d 3 h". */
export function formatDuration(ms: number | null | undefined): string {
  if (ms === null || ms === undefined) return NONE;
  if (ms < 0) return `-${formatDuration(-ms)}`;
  if (ms > 0 && ms < 1000) return `${formatNumber(Math.round(ms))} ms`;
  if (ms < 60_000) return `${formatNumber(Math.floor(ms / 100) / 10)} s`;
  const seconds = Math.floor(ms / 1000);
  const parts = {
    d: Math.floor(seconds / 86_400),
    h: Math.floor(seconds / 3600) % 24,
    min: Math.floor(seconds / 60) % 60,
    s: seconds % 60,
  };
  return Object.entries(parts)
    .filter(([, count]) => count > 0)
    .map(([unit, count]) => `${count} ${unit}`)
    .join(" ");
}

/** Whole seconds, for a counter that ticks. */
export function formatElapsed(ms: number): string {
  return formatDuration(Math.max(0, Math.floor(ms / 1000)) * 1000);
}

export function formatValue(
  value: Value | null | undefined,
  unit?: string | null,
  decimals?: number,
): string {
  if (value === null || value === undefined) return NONE;
  if (typeof value === "boolean") return value ? t("On") : t("Off");
  const text = typeof value === "number" ? formatNumber(value, decimals) : value;
  return unit ? `${text} ${unit}` : text;
}
