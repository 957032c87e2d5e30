import { t } from "i18next";
import { told } from "@/locales";
import type { Finding } from "./types";

/** Nested messages become one text for each dotted path, which is how forms name their fields. */
function byField(errors: unknown, path = ""): [string, string][] {
  if (typeof errors === "string") return [[path, told(errors)]];
  if (typeof errors !== "object" || errors === null) return [];
  if (Array.isArray(errors) && errors.every((each) => typeof each === "string")) {
    return errors.length > 0 ? [[path, errors.map((each) => told(each)).join(" ")]] : [];
  }
  return Object.entries(errors).flatMap(([key, inner]) => byField(inner, path ? `${path}.${key}` : key));
}

/**
 * A refusal by the server (RFC 9457). Status 0 means that no answer came.
 * `message` and `errors` are in the user's language; `findings` and `body` are as they came.
 */
export class Problem extends Error {
  readonly status: number;
  readonly errors: Record<string, string>;
  readonly findings: Finding[];
  readonly body: Record<string, unknown>;

  constructor(status: number, body: Record<string, unknown>) {
    const said = told(String(body.detail || body.title || ""));
    super(said || t("The server answered with status {{status}}.", { status }));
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
