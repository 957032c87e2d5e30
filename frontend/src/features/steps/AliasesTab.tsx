import { Text } from "@mantine/core";
import { IconEraser, IconLock } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { useFocus } from "@/editing";
import { usePlantTags } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import {
  applyEdits,
  type CellRef,
  type Field,
  freeName,
  Grid,
  move,
  Pane,
  RowActions,
  type Selection,
  Split,
} from "@/grid";
import { confirm, Facts, IconButton, Mark, notifyProblem } from "@/ui";
import type { TabProps } from "./Editor";
import {
  type Alias,
  clearAliases,
  deleteAlias,
  type Program,
  renameAlias,
  sortOutputs,
  usesOf,
} from "./model";

const ROLES = { input: t("Read"), entry: t("Written on entry"), exit: t("Written on exit") };
const roles = Object.keys(ROLES) as (keyof typeof ROLES)[];

export function AliasesTab({ program, marks, focus, onChange, edit, fixed }: TabProps) {
  const [locked, stepsLocked] = [fixed("aliases"), fixed("program")];
  const tags = usePlantTags();
  const [selection, setSelection] = useState<Selection>();
  const [reveal, setReveal] = useState<CellRef>();
  const uses = useMemo(() => usesOf(program), [program]);
  const [row, rows] = [selection?.row ?? 0, selection?.rows ?? []];
  const alias = program.aliases[row];
  const usedBy = ({ name }: Alias) => uses.get(name.toLowerCase());

  const columns = useMemo((): Field<Alias, Program>[] => {
    const described = new Map(tags?.map((tag) => [tag.name, `${tag.type} ${tag.description}`]));
    const options = [...described.keys()];
    return [
      {
        key: "name",
        title: t("Alias"),
        width: 150,
        fit: true,
        pinned: true,
        cell: ({ name }) => ({ text: name, readOnly: stepsLocked && uses.has(name.toLowerCase()) }),
        write: (copy, index, text) => renameAlias(copy, copy.aliases[index] as Alias, text),
      },
      {
        key: "reference",
        title: t("Tag"),
        width: 200,
        fit: true,
        cell: ({ name, reference }) => ({ text: reference, options, ...marks(`alias:${name}`) }),
        write: (copy, index, reference) => Object.assign(copy.aliases[index] as Alias, { reference }),
      },
      {
        key: "about",
        title: t("About the tag"),
        width: 260,
        cell: ({ reference }) => ({
          text:
            described.get(reference) ??
            (/^(me|mycontainer)\./i.test(reference) ? t("Of the unit that it runs on") : ""),
          readOnly: true,
          muted: true,
        }),
      },
      ...roles.map((role) => ({
        key: role,
        title: ROLES[role],
        align: "end" as const,
        cell: ({ name }: Alias) => ({
          text: String(uses.get(name.toLowerCase())?.[role].length || ""),
          readOnly: true,
        }),
      })),
    ];
  }, [tags, uses, marks, stepsLocked]);

  useFocus(focus, ({ element }) =>
    setReveal({
      row: program.aliases.findLastIndex(({ name }) => `alias:${name}` === element),
      column: "reference",
    }),
  );

  const reach = (copy: Program, last: number) => {
    while (copy.aliases.length <= last)
      copy.aliases.push({ name: freeName("Alias", copy.aliases), reference: "" });
  };

  function add() {
    edit((copy) => reach(copy, program.aliases.length));
    setReveal({ row: program.aliases.length, column: "name" });
  }

  function shift(by: number) {
    edit((copy) => {
      setReveal({ row: move(copy.aliases, rows, by), column: "name" });
      if (!stepsLocked) sortOutputs(copy);
    });
  }

  async function remove() {
    const chosen = program.aliases.filter((_, index) => rows.includes(index));
    const effect = t("Every output that writes to {{names}} is deleted too.", {
      names: chosen.map(({ name }) => name).join(", "),
    });
    const used = chosen.some(usedBy);
    try {
      if (used && stepsLocked) throw new Error(t("The locked program uses this alias."));
      const result = structuredClone(program);
      for (const { name } of chosen) deleteAlias(result, name);
      if (
        !used ||
        (await confirm({ title: t("Delete aliases?"), effect, action: t("Delete"), danger: true }))
      )
        onChange(result);
    } catch (failure) {
      notifyProblem(failure);
    }
  }

  async function clear() {
    const effect = t("Unused aliases are deleted, and the others lose their tags.");
    if (await confirm({ title: t("Clear the aliases?"), effect, action: t("Clear"), danger: true }))
      edit(clearAliases);
  }

  return (
    <Split>
      <Grid
        id="step-aliases"
        label={t("Aliases")}
        rows={program.aliases}
        columns={columns}
        grows
        param="cell"
        reveal={reveal}
        onSelect={setSelection}
        onEdit={locked ? undefined : (edits) => onChange(applyEdits(program, columns, edits, reach))}
        empty={t(
          "Steps reach the plant through aliases. Add one, or paste names and tags from a spreadsheet.",
        )}
        actions={
          locked ? (
            !fixed() && <Mark icon={IconLock}>{t("Locked by the template")}</Mark>
          ) : (
            <>
              <RowActions
                addLabel={t("Add alias")}
                selected={Boolean(alias)}
                onAdd={add}
                onMove={shift}
                onDelete={remove}
              />
              <IconButton
                label={t("Clear the aliases")}
                icon={IconEraser}
                disabled={!alias}
                onClick={clear}
              />
            </>
          )
        }
      />
      {alias && (
        <Pane title={alias.name}>
          <TagPicker
            key={row}
            label={t("Browse tags")}
            description={t(
              "Or type Me.Valve in the table: the tag Valve of whichever unit the program runs on.",
            )}
            disabled={locked}
            writable={Boolean(usedBy(alias)?.entry.length || usedBy(alias)?.exit.length)}
            value={tags?.some((tag) => tag.name === alias.reference) ? alias.reference : null}
            onChange={(name) =>
              edit((copy) => Object.assign(copy.aliases[row] as Alias, { reference: name ?? "" }))
            }
          />
          {usedBy(alias) ? (
            <Facts
              rows={roles.map((role) => [ROLES[role], [...new Set(usedBy(alias)?.[role])].join(", ")])}
            />
          ) : (
            <Text c="dimmed">{t("No step uses it.")}</Text>
          )}
        </Pane>
      )}
    </Split>
  );
}
