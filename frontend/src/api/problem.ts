import { t } from "i18next";
import type { Finding } from "./types";

/** Nested messages become one text for each dotted path, which is how forms name their fields. */
function byField(errors: unknown, path = ""): [string, string][] {
  if (typeof errors === "string") return [[path, errors]];
  if (typeof errors !== "object" || errors === null) return [];
  if (Array.isArray(errors) && errors.every((each) => typeof each === "string")) {
    return errors.length > 0 ? [[path, errors.join(" ")]] : [];
  }
  return Object.entries(errors).flatMap(([key, inner]) => byField(inner, path ? `${path}.${key}` : key));
}

/** A refusal by the server (RFC 9457). Status 0 means that no answer came. */
export class Problem extends Error {
  readonly status: number;
  readonly errors: Record<string, string>;
  readonly findings: Finding[];
  readonly body: Record<string, unknown>;

  constructor(status: number, body: Record<string, unknown>) {
    super(String(body.detail || body.title || t("The server answered with status {{status}}.", { status })));
    this.status = status;
    this.body = body;
    this.errors = Object.fromEntries(byField(body.errors));
    this.findings = Array.isArray(body.findings) ? body.findings : [];
  }

  static of(failure: unknown): Problem {
    if (failure instanceof Problem) return failure;
    return new Problem(0, { detail: failure instanceof Error ? failure.message : String(failure) });
  }
}
