/** An entry's values in words. They are stored as data, so this follows the user's language and locale. */
import { t } from "i18next";
import { formatDateTime, formatValue } from "@/ui/format";

const UNSPOKEN = ["seal", "key", "group", "event_class", "occurrence", "analysis"];
const UNNAMED = ["command", "args", "values", "meaning"];

const INSTANTS = ["until", "clock"];

/** The outcomes other than done. */
export const MISHAPS: Record<string, string> = { refused: t("Refused"), failed: t("Failed") };

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function spelt(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.map(spelt).join(", ");
  if (typeof value === "boolean") return String(value);
  if (!isRecord(value)) return formatValue(value as number | string);
  if ("value" in value && "unit" in value) return `${spelt(value.value)} ${value.unit ?? ""}`.trim();
  return Object.entries(value)
    .map(([key, each]) => [key.replaceAll("_", " "), spelt(each)])
    .filter(([, text]) => text)
    .map(([key, text]) => `${key}: ${text}`)
    .join(", ");
}

export function details(entry: { before: unknown; after: unknown; data: unknown }): string {
  const data = isRecord(entry.data) ? entry.data : { data: entry.data };
  const inData = entry.before === null && entry.after === null && "old" in data && "new" in data;
  const [before, after] = inData ? [data.old, data.new] : [entry.before, entry.after];
  const said = [...UNSPOKEN, ...UNNAMED, ...(inData ? ["old", "new"] : [])];
  const rest = Object.fromEntries(Object.entries(data).filter(([key]) => !said.includes(key)));
  for (const key of INSTANTS) if (rest[key]) rest[key] = formatDateTime(rest[key] as string | number);
  const change =
    before === null ? spelt(after) : `${spelt(before) || t("nothing")} → ${spelt(after) || t("nothing")}`;
  return [change, ...UNNAMED.map((key) => spelt(data[key])), spelt(rest)].filter(Boolean).join("; ");
}

export const person = (username: string, name: string) =>
  name && name !== username ? `${name} (${username})` : username;
