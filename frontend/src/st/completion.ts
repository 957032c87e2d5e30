import { type Completion, type CompletionContext, snippetCompletion } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { queryClient, request } from "@/api";
import { DECLARATION_WORDS, OPERATORS, STATEMENT_WORDS, TYPES } from "./language";

export type Mode = "expression" | "statements" | "source";

export interface StName {
  name: string;
  type: string;
  detail?: string;
}

interface Entry {
  name: string;
  kind: "function" | "block" | "system";
  signature: string;
  help: string;
  members: StName[];
}

const SNIPPETS = [
  "IF #{condition} THEN\n\t#{}\nEND_IF;",
  "CASE #{selector} OF\n\t1: #{}\nEND_CASE;",
  "FOR #{i} := 1 TO #{last} DO\n\t#{}\nEND_FOR;",
  "WHILE #{condition} DO\n\t#{}\nEND_WHILE;",
].map((text) =>
  snippetCompletion(text, { label: text.replace(/ [\s\S]*\n(\w+);/, " … $1"), type: "keyword", boost: -2 }),
);

export function quoted(name: string): string {
  return /^[\p{L}_][\p{L}\d_]*(\.[\p{L}_][\p{L}\d_]*|\[[-\d,]+\])*$|^%/u.test(name) ? name : `\`${name}\``;
}

/** The names that the text itself declares, read loosely, since it is seldom complete while typing. */
export function declaredIn(text: string): StName[] {
  const sections =
    text.replace(/\(\*[\s\S]*?\*\)|\/\/.*/g, " ").match(/\bVAR\w*\b[\s\S]*?\bEND_VAR\b/gi) ?? [];
  const lines = sections.flatMap((section) =>
    section.replace(/^VAR\w*(\s+(CONSTANT|RETAIN))*/i, "").split(";"),
  );
  const variables = lines.flatMap((line) => {
    const [, names = "", type = ""] = line.replace(/\bAT\s+%\S+/i, "").match(/^([^:]+):\s*([^:]+)/) ?? [];
    return names
      .split(",")
      .flatMap((name) => (name.trim() ? [{ name: name.trim(), type: type.trim() }] : []));
  });
  const units = [...text.matchAll(/\b(PROGRAM|FUNCTION_BLOCK|FUNCTION)[ \t]+(\w+)/gi)];
  return [...variables, ...units.map(([, kind = "", name = ""]) => ({ name, type: kind.toUpperCase() }))];
}

function vocabulary(): Promise<Entry[]> {
  const queryFn = () => request<Entry[]>("GET", "/api/v1/st/vocabulary/");
  return queryClient
    .fetchQuery({ queryKey: ["st-vocabulary"], queryFn, staleTime: Infinity })
    .catch(() => []);
}

export async function complete(context: CompletionContext, given: StName[], mode: Mode, system: boolean) {
  const typed = context.matchBefore(/[\p{L}_`][\p{L}\d_.]*/u);
  const inside = syntaxTree(context.state).resolveInner(context.pos, -1).name;
  if ((!typed && !context.explicit) || ["comment", "string", "number"].includes(inside)) return null;
  const entries = (await vocabulary()).filter(
    ({ kind }) => kind === "function" || (kind === "system" ? system : mode === "source"),
  );
  const blocks = new Map((await vocabulary()).map((entry) => [entry.name, entry.members]));
  const names = [...given, ...(mode === "source" ? declaredIn(context.state.doc.toString()) : [])];
  const members = names.flatMap(({ name, type }) =>
    (blocks.get(type.toUpperCase()) ?? []).map((member) => ({ ...member, name: `${name}.${member.name}` })),
  );
  const keywords = [...OPERATORS, "TRUE", "FALSE"];
  if (mode !== "expression") keywords.push(...STATEMENT_WORDS);
  if (mode === "source") keywords.push(...DECLARATION_WORDS, ...TYPES);
  const options: Completion[] = [
    ...[...names, ...members].map(({ name, type, detail }) => ({
      label: name,
      apply: quoted(name),
      detail: type,
      info: detail || undefined,
      boost: 2,
    })),
    ...keywords.map((label) => ({ label })),
    ...entries.map(({ name, signature, help }) => ({
      label: name,
      detail: signature,
      info: help || undefined,
      boost: -1,
    })),
    ...(mode === "expression" ? [] : SNIPPETS),
  ];
  return { from: typed?.from ?? context.pos, options, validFor: /^[\p{L}\d_.]*$/u };
}
