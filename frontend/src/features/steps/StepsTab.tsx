import { Button, Checkbox, Group, Select } from "@mantine/core";
import {
  IconArrowDown,
  IconArrowUp,
  IconLock,
  IconPlus,
  IconRowInsertTop,
  IconTrash,
} from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect, useEffectEvent, useId, useMemo, useState } from "react";
import { applyEdits, type CellRef, Grid, move, Pane, type Selection, Split, sameName } from "@/grid";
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

  const onFocus = useEffectEvent((element: string) => {
    const [name, part = "name", index] = element.slice("step:".length).split("/");
    const found = program.steps.findLastIndex((each) => each.name === name);
    const alias = index && program.steps[found]?.[part as Side]?.[Number(index)]?.alias;
    setReveal({ row: found, column: alias ? `${part}:${alias}` : part });
  });
  useEffect(() => {
    if (focus?.element) onFocus(focus.element);
  }, [focus]);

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
        empty={t("Add the first step.")}
        actions={
          locked ? (
            !fixed() && <Mark icon={IconLock}>{t("Locked by the template")}</Mark>
          ) : (
            <>
              <Button
                variant="default"
                leftSection={<IconPlus size={15} />}
                onClick={() => insert(program.steps.length)}
              >
                {t("Add step")}
              </Button>
              <IconButton
                label={t("Insert a step above")}
                icon={IconRowInsertTop}
                onClick={() => insert(row)}
              />
              <IconButton
                label={t("Move up")}
                icon={IconArrowUp}
                disabled={!step}
                onClick={() => shift(-1)}
              />
              <IconButton
                label={t("Move down")}
                icon={IconArrowDown}
                disabled={!step}
                onClick={() => shift(1)}
              />
              <IconButton label={t("Delete steps")} icon={IconTrash} disabled={!step} onClick={remove} />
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
              <Checkbox
                key={key}
                label={key === "initial_step" ? t("Initial step") : t("Final step")}
                disabled={locked}
                checked={sameName(program[key], step.name)}
                onChange={(event) =>
                  onChange({ ...program, [key]: event.currentTarget.checked ? step.name : "" })
                }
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
