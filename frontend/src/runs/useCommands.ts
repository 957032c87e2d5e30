import { t } from "i18next";
import { useCallback, useRef, useState } from "react";
import { Problem, useGet } from "@/api";
import type { LiveRun } from "@/shell";
import { confirm, notify, notifyProblem } from "@/ui";
import { commandLabel, PROTECTIVE, STANDARD } from "./commands";
import type { Rule } from "./model";
import { giveCommand } from "./send";

/** `send` and `can` of a run, and the commands that wait for their answer. */
export function useCommands(run: LiveRun, lost: boolean, serverLost: boolean) {
  const rules = useGet<Rule[]>(`/api/v1/runs/${run.id}/rules/`).data;
  const [pending, setPending] = useState<string[]>([]);
  const underWay = useRef(new Set<string>());
  const seen = useRef(run);
  seen.current = run;

  const send = useCallback(
    async (command: string, args: Record<string, unknown> = {}, target?: string) => {
      const { id, name, state } = seen.current;
      const [rule, label] = [rules?.find((each) => each.command === command), commandLabel(command)];
      const click = JSON.stringify([command, args]);
      if (underWay.current.has(click)) return false;
      underWay.current.add(click);
      try {
        const body = { command, expected_state: state, ...args };
        const wantsReason = rule?.needs_reason && !args.reason;
        if (rule?.confirm || wantsReason) {
          const answer = await confirm({
            title: t("{{command}}: {{target}}?", { command: label, target: target ?? name }),
            effect: rule.confirm && t(rule.confirm),
            action: label,
            danger: Boolean(rule.confirm),
            reason: args.reason ? undefined : wantsReason ? "required" : "optional",
          });
          if (!answer) return false;
          if (answer.reason) Object.assign(body, answer);
        }
        setPending((commands) => [...commands, command]);
        const done = await giveCommand(`/api/v1/runs/${id}/commands/`, body);
        if (done) notify(t("{{command}}: done", { command: label }));
        return done;
      } catch (failure) {
        const { status, body, message } = Problem.of(failure);
        const detail = t("{{command}} was refused: {{reason}}", { command: label, reason: message });
        notifyProblem(status >= 400 && status < 500 ? new Problem(status, { ...body, detail }) : failure);
        return false;
      } finally {
        underWay.current.delete(click);
        setPending((commands) => commands.filter((each) => each !== command));
      }
    },
    [rules],
  );

  const permitted = useCallback(
    (command: string) => Boolean(rules?.some((rule) => rule.command === command && rule.permitted)),
    [rules],
  );
  // Without the runtime, a Hold, Stop or Abort is still stored, and the next worker carries it out first.
  const can = useCallback(
    (command: string) =>
      run.allowed.includes(command) &&
      permitted(command) &&
      !(PROTECTIVE.includes(command) ? serverLost : lost),
    [run.allowed, permitted, lost, serverLost],
  );
  const standard = rules?.filter((rule) => STANDARD.includes(rule.command)) ?? [];
  const withheld = standard.length > 0 && !standard.some((rule) => rule.permitted);
  return { send, can, permitted, pending, withheld };
}
