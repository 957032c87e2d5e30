import { Autocomplete, Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import type { Schema } from "@/api";
import { Choice, Whole } from "@/editing";
import type { Program } from "@/features/controller/model";
import { usePlantTags } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import type { EditorProps } from "@/shell";
import { declaredIn } from "@/st";
import { formatValue, TagValue } from "@/ui";
import type { Unit } from "./Outline";
import { faultOf, PartTable } from "./PartTable";

type Connection = Schema<"Program_Connection">;

const DIRECTIONS = { input: t("Input"), output: t("Output"), heartbeat: t("Heartbeat") };

function variablesOf(source: string, units: Unit[]): string[] {
  const globals = declaredIn((source.match(/\bVAR_GLOBAL\b[\s\S]*?\bEND_VAR\b/gi) ?? []).join("\n"));
  const lines = source.split("\n");
  const own = units.flatMap(({ kind, name, line, end }) =>
    kind === "PROGRAM"
      ? declaredIn(lines.slice(line, end).join("\n")).map((each) => `${name}.${each.name}`)
      : [],
  );
  return [...new Set([...globals.map((each) => each.name), ...own])];
}

export function Connections({
  document,
  onChange,
  findings,
  readOnly,
  units,
}: EditorProps<Program> & { units: Unit[] }) {
  const { connections, source } = document;
  const variables = useMemo(() => variablesOf(source, units), [source, units]);
  const tags = usePlantTags();
  const tagOf = ({ tag }: Connection) => tags?.find((each) => each.name === tag);

  function safeValue(row: Connection) {
    const tag = row.direction === "output" && tagOf(row);
    if (!tag) return null;
    const zero = tag.type === "BOOL" ? false : tag.type === "STRING" ? "" : 0;
    return tag.hold_when_stopped ? t("Holds") : formatValue((tag.safe as number | null) ?? zero, tag.unit);
  }

  return (
    <PartTable<Connection>
      label={t("Connections")}
      about={t(
        "Inputs are read before their task and outputs written after it. Outside RUN an output has the safe value of its tag.",
      )}
      empty={t("Declare a variable in the source, then connect it to a tag here.")}
      addLabel={t("Add connection")}
      rows={connections}
      readOnly={readOnly}
      create={() => ({ variable: "", tag: null, direction: "input", partition: 0 })}
      onChange={(next, typing) => onChange({ ...document, connections: next }, typing)}
      columns={[
        {
          title: t("Variable"),
          render: (row, change, field, index) => (
            <Autocomplete
              {...field}
              miw={150}
              limit={50}
              data={variables}
              disabled={row.direction === "heartbeat"}
              value={row.variable}
              error={faultOf(findings, `connection/${index}`)}
              onChange={(variable) => change({ variable })}
            />
          ),
        },
        {
          title: t("Direction"),
          width: 130,
          render: (row, change, field) => (
            <Choice
              {...field}
              miw={100}
              labels={DIRECTIONS}
              value={row.direction}
              onChange={(direction) =>
                change({ direction, ...(direction === "heartbeat" && { variable: "" }) })
              }
            />
          ),
        },
        {
          title: t("Tag"),
          render: (row, change, field) => (
            <TagPicker
              {...field}
              miw={170}
              writable={row.direction !== "input"}
              value={row.tag}
              onChange={(tag) => change({ tag })}
            />
          ),
        },
        {
          title: t("Partition"),
          width: 80,
          render: (row, change, field) => (
            <Whole
              {...field}
              min={0}
              max={15}
              placeholder="MAIN"
              value={row.partition || null}
              onChange={(value) => change({ partition: value ?? 0 })}
            />
          ),
        },
        { title: t("Safe value"), width: 110, render: (row) => <Text mt={5}>{safeValue(row)}</Text> },
        {
          title: t("Value now"),
          width: 150,
          render: (row) => (
            <Text component="div" mt={5}>
              {row.tag && <TagValue tag={row.tag} unit={tagOf(row)?.unit} />}
            </Text>
          ),
        },
      ]}
    />
  );
}
