/** All that the batch needs from an operator now, on whichever level it arises. */
import { Anchor, Button, Select } from "@mantine/core";
import { type Icon, IconBuildingFactory2, IconPlayerTrackNext, IconUser } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { labelOf } from "@/features/recipes/words";
import { AnswerDialog, questionText } from "./AnswerDialog";
import { type BatchView, type Question, useWatching } from "./batch";
import classes from "./live.module.css";

function Task({ icon: Shape, text, children }: { icon: Icon; text: ReactNode; children: ReactNode }) {
  return (
    <li className={classes.task}>
      <Shape size={18} stroke={1.6} />
      <p>{text}</p>
      {children}
    </li>
  );
}

/** The bars and ends of a matrix are not drawn, and so have paths that no element has. */
function useNameAt(): (path: string) => string {
  const { members, place } = useWatching();
  return (path) => {
    const member = members.get(path);
    if (member) return labelOf(member.element);
    const id = path.slice(path.lastIndexOf("/") + 1).split("~")[0];
    const rows = [place.level, ...[...members.values()].map((each) => each.level)].map(
      (level) => level.body.matrix?.rows ?? [],
    );
    const number = rows.map((each) => each.findIndex((row) => row.id === id) + 1).find(Boolean);
    if (number)
      return path.endsWith("~join")
        ? t("the end of step {{number}}", { number })
        : t("step {{number}}", { number });
    const beside = members.get(path.split("~")[0] ?? "");
    return beside ? labelOf(beside.element) : id === "end" ? t("End") : t("Begin");
  };
}

function Asked({ path, question }: { path: string; question: Question }) {
  const { place, can } = useWatching();
  const name = useNameAt()(path);
  const [answering, setAnswering] = useState(false);
  const verbs = {
    instruction: t("Confirm"),
    prompt: t("Answer"),
    addition: t("Record the addition"),
    confirm: t("Check and confirm"),
  };
  const text = (
    <>
      <Anchor component="button" type="button" fw={600} mr={8} onClick={() => place.show(path)}>
        {name}
      </Anchor>
      {questionText(question)}
    </>
  );
  return (
    <Task icon={IconUser} text={text}>
      <Button disabled={!can("Answer")} onClick={() => setAnswering(true)}>
        {verbs[question.kind]}
      </Button>
      {answering && (
        <AnswerDialog path={path} name={name} question={question} onClose={() => setAnswering(false)} />
      )}
    </Task>
  );
}

function Position({ element, targets }: BatchView["positions"][number]) {
  const { send, can } = useWatching();
  const nameAt = useNameAt();
  const name = nameAt(element);
  const jump = (target: string) =>
    send("Jump", { element, target }, t("from {{from}} to {{to}}", { from: name, to: nameAt(target) }));
  return (
    <Task icon={IconPlayerTrackNext} text={t("The batch stands at {{name}}.", { name })}>
      {can("Jump") && targets.length > 0 && (
        <Select
          w={180}
          aria-label={t("Jump from {{name}} to", { name })}
          placeholder={t("Jump to…")}
          searchable
          value={null}
          data={targets.map((value) => ({ value, label: nameAt(value) }))}
          onChange={(target) => target && jump(target)}
        />
      )}
      <Button
        disabled={!can("Step")}
        aria-label={t("Step on from {{name}}", { name })}
        onClick={() => send("Step", { element })}
      >
        {t("Step on")}
      </Button>
    </Task>
  );
}

export function UnitChoice({ need }: { need: string }) {
  const { batch, send, can } = useWatching();
  return (
    <Select
      w={180}
      aria-label={t("Unit for {{need}}", { need })}
      placeholder={t("Not chosen yet")}
      allowDeselect={false}
      disabled={!can("ChooseUnit")}
      data={batch.choices[need] ?? []}
      value={batch.units[need] ?? null}
      onChange={(unit) => unit && send("ChooseUnit", { need, unit })}
    />
  );
}

export function Tasks() {
  const { batch, spec, members, viewOf, send, can } = useWatching();
  const asked = [...members.keys()].flatMap((path) => {
    const view = viewOf(path);
    return view?.active && view.question
      ? [
          {
            path,
            question: view.question,
            key: `${path} ${view.count} ${view.question.kind} ${view.question.text}`,
          },
        ]
      : [];
  });
  const needs = spec.document.units.filter(
    ({ name, choice }) => choice === "operator" && name in batch.choices && !batch.units[name],
  );
  return (
    <ul className={classes.tasks} aria-label={t("Needs an operator")} aria-live="polite">
      {asked.map(({ key, ...each }) => (
        <Asked key={key} {...each} />
      ))}
      {needs.map(({ name }) => (
        <Task
          key={name}
          icon={IconBuildingFactory2}
          text={t("Choose the unit for {{need}}.", { need: name })}
        >
          <UnitChoice need={name} />
        </Task>
      ))}
      {batch.positions.map((position) => (
        <Position key={position.element} {...position} />
      ))}
      {batch.positions.length > 1 && (
        <Task
          icon={IconPlayerTrackNext}
          text={t("Go on from all {{count}} positions at once.", { count: batch.positions.length })}
        >
          <Button variant="default" disabled={!can("Step")} onClick={() => send("Step")}>
            {t("Step all")}
          </Button>
        </Task>
      )}
    </ul>
  );
}
