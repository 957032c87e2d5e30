import { Button, Group, Select } from "@mantine/core";
import { IconLock, IconRowInsertTop } from "@tabler/icons-react";
import { t } from "i18next";
import { useId, useMemo, useState } from "react";
import { Check, useFocus } from "@/editing";
import {
  applyEdits,
  type CellRef,
  Grid,
  move,
  Pane,
  RowActions,
  type Selection,
  Split,
  sameName,
} from "@/grid";
import { confirm, IconButton, Mark } from "@/ui";
import { ConditionForm } from "./ConditionForm";
import { stepColumns } from "./columns";
import type { TabProps } from "./Editor";
import { missingAliases, newStep, type Program, type Side, type Step } from "./model";

export function StepsTab({ program, marks, focus, onChange, edit, fixed }: TabProps) {
  const id = useId();
  const locked = fixed("program");
  const [selection, setSelection] = useState<Selection>();
  const [reveal, setReveal] = useState<CellRef>();
  const columns = useMemo(
    () => stepColumns(program, marks, (role) => document.getElementById(`${id}-${role}`)?.focus()),
    [program, marks, id],
  );
  const missing = useMemo(() => missingAliases(program), [program]);
  const [row, rows] = [selection?.row ?? 0, selection?.rows ?? []];
  const step = program.steps[row];
  const names = [...new Set(program.steps.map((each) => each.name))];
  const aliases = [...new Set(program.aliases.map((each) => each.name))];

  useFocus(focus?.element ? focus : null, ({ element }) => {
    const [name, part = "name", index] = (element ?? "").slice("step:".length).split("/");
    const found = program.steps.findLastIndex((each) => each.name === name);
    const alias = index && program.steps[found]?.[part as Side]?.[Number(index)]?.alias;
    setReveal({ row: found, column: alias ? `${part}:${alias}` : part });
  });

  function insert(at: number) {
    edit((copy) => copy.steps.splice(at, 0, newStep(copy)));
    setReveal({ row: at, column: "name" });
  }

  function shift(by: number) {
    edit((copy) => setReveal({ row: move(copy.steps, rows, by), column: selection?.column ?? "name" }));
  }

  async function remove() {
    const title = t("Delete {{count}} steps?", {
      count: rows.length,
      defaultValue_one: "Delete step {{name}}?",
      name: step?.name,
    });
    const effect = t("Its conditions and outputs go with it. A jump that leads there needs a new target.");
    if (await confirm({ title, effect, action: t("Delete"), danger: true }))
      edit((copy) => {
        copy.steps = copy.steps.filter((_, index) => !rows.includes(index));
      });
  }

  const change = (part: Partial<Step>) =>
    edit((copy) => Object.assign(copy.steps[row] ?? {}, part), `${row}/${Object.keys(part)}`);
  const reach = (copy: Program, last: number) => {
    while (copy.steps.length <= last) copy.steps.push(newStep(copy));
  };

  return (
    <Split>
      <Grid
        id="step-program"
        label={t("Steps")}
        rows={program.steps}
        columns={columns}
        grows
        reveal={reveal}
        onSelect={setSelection}
        onEdit={locked ? undefined : (edits) => onChange(applyEdits(program, columns, edits, reach))}
        param="cell"
        empty={t("Add the first step.")}
        help={
          locked
            ? undefined
            : program.aliases.length === 0
              ? t(
                  "Add the valves and sensors under Aliases. Each then has its columns here, for what a step writes on entry and on exit.",
                )
              : t(
                  "An output is true, false, a number, a text in double quotes, or an alias whose value is copied.",
                )
        }
        actions={
          locked ? (
            !fixed() && <Mark icon={IconLock}>{t("Locked by the template")}</Mark>
          ) : (
            <>
              <RowActions
                addLabel={t("Add step")}
                selected={Boolean(step)}
                onAdd={() => insert(program.steps.length)}
                onMove={shift}
                onDelete={remove}
              />
              <IconButton
                label={t("Insert a step above")}
                icon={IconRowInsertTop}
                onClick={() => insert(row)}
              />
              {missing.length > 0 && !fixed("aliases") && (
                <Button
                  variant="default"
                  title={missing.join(", ")}
                  onClick={() =>
                    edit((copy) => copy.aliases.push(...missing.map((name) => ({ name, reference: "" }))))
                  }
                >
                  {t("Create {{count}} missing aliases", {
                    count: missing.length,
                    defaultValue_one: "Create alias {{name}}",
                    name: missing[0],
                  })}
                </Button>
              )}
            </>
          )
        }
      />
      {step && (
        <Pane title={`${row + 1} ${step.name}`}>
          <Group>
            {(["initial_step", "final_step"] as const).map((key) => (
              <Check
                key={key}
                label={key === "initial_step" ? t("Initial step") : t("Final step")}
                disabled={locked}
                checked={sameName(program[key], step.name)}
                onChange={(checked) => onChange({ ...program, [key]: checked ? step.name : "" })}
              />
            ))}
          </Group>
          <ConditionForm
            id={`${id}-condition`}
            legend={t("Goes on")}
            value={step.condition}
            aliases={aliases}
            disabled={locked}
            onChange={(condition) => change({ condition })}
          />
          <ConditionForm
            id={`${id}-jump`}
            legend={t("Jumps")}
            value={step.jump}
            aliases={aliases}
            disabled={locked}
            onChange={(jump) => change(jump.code === "000" ? { jump, jump_to: "" } : { jump })}
          >
            {step.jump.code !== "000" && (
              <Select
                label={t("To step")}
                searchable
                limit={100}
                data={names}
                value={names.find((name) => sameName(name, step.jump_to)) ?? null}
                onChange={(name) => change({ jump_to: name ?? "" })}
              />
            )}
          </ConditionForm>
        </Pane>
      )}
    </Split>
  );
}
