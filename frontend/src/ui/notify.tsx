import { notifications } from "@mantine/notifications";
import { Problem } from "@/api/problem";
import { Findings } from "./Findings";

export function notify(message: string): void {
  notifications.show({ message, role: "status", autoClose: 3000, withBorder: true });
}

/** For a refusal that has no form to show it in. */
export function notifyProblem(failure: unknown): void {
  const problem = Problem.of(failure);
  const details = Object.values(problem.errors).filter((text) => !problem.message.includes(text));
  const message = (
    <>
      {problem.message} {problem.findings.length === 0 && details.join(" ")}
      <Findings findings={problem.findings.slice(0, 5)} />
    </>
  );
  notifications.show({ message, color: "red", autoClose: 12_000, withBorder: true });
}
