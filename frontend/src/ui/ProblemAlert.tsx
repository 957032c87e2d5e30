import { Alert } from "@mantine/core";
import { IconAlertCircle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { Problem } from "@/api/problem";
import { told } from "@/locales";
import { Loading } from "./Empty";
import { Findings } from "./Findings";

/** A refusal with all it says, apart from the errors that are `shown` at their fields. */
export function ProblemAlert({ problem: failure, shown = [] }: { problem: unknown; shown?: string[] }) {
  if (!failure) return null;
  const problem = Problem.of(failure);
  const all = Object.entries(problem.errors);
  const rest = all.filter(
    ([field, text]) =>
      !shown.includes(field) && !problem.findings.some((each) => told(each.message) === text),
  );
  if (all.length > 0 && rest.length === 0 && problem.findings.length === 0) return null;
  const repeated = problem.findings.some((each) => problem.message.includes(told(each.message)));
  return (
    <Alert color="red" icon={<IconAlertCircle size={18} />} flex="none">
      {!repeated && problem.message}
      {rest
        .filter(([, text]) => !problem.message.includes(text))
        .map(([field, text]) => (
          <div key={field}>{field && field !== "non_field_errors" ? `${field}: ${text}` : text}</div>
        ))}
      <Findings findings={problem.findings} />
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: unknown };
  children: (data: Data) => ReactNode;
}

/** Draws a query's or a topic's data once it is there, and until then a spinner or the refusal. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>) {
  if (query.data !== undefined) return children(query.data);
  if (!query.error) return <Loading />;
  return (
    <div style={{ padding: 16 }}>
      <ProblemAlert problem={query.error} />
    </div>
  );
}
