import { Autocomplete, Button, Pagination, Stack, Table, Text } from "@mantine/core";
import { IconPlugConnected, IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo, useState } from "react";
import type { Schema } from "@/api";
import type { Program } from "@/features/controller/model";
import { usePlantTags } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import type { EditorProps } from "@/shell";
import { declaredIn } from "@/st";
import { Empty, formatValue, IconButton, Panel, TagValue } from "@/ui";
import { Choice, faultOf, Whole } from "./fields";
import type { Unit } from "./Outline";

type Connection = Schema<"Program_Connection">;

const DIRECTIONS = { input: t("Input"), output: t("Output"), heartbeat: t("Heartbeat") };
const PAGE = 25;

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
  const [wanted, setPage] = useState(1);
  const pages = Math.ceil(connections.length / PAGE);
  const first = (Math.min(wanted, Math.max(pages, 1)) - 1) * PAGE;
  const set = (next: Connection[], merge?: string) => onChange({ ...document, connections: next }, merge);

  function add() {
    set([...connections, { variable: "", tag: null, direction: "input", partition: 0 }]);
    setPage(pages + 1);
  }

  function safeValue({ tag: name, direction }: Connection) {
    const tag = direction === "output" && tags?.find((each) => each.name === name);
    if (!tag) return null;
    const zero = tag.type === "BOOL" ? false : tag.type === "STRING" ? "" : 0;
    return tag.hold_when_stopped ? t("Holds") : formatValue((tag.safe as number | null) ?? zero, tag.unit);
  }

  const adding = !readOnly && (
    <Button variant="default" onClick={add}>
      {t("Add connection")}
    </Button>
  );
  return (
    <Stack gap="xs">
      <Panel title={t("Connections")} actions={adding} padded={false}>
        {connections.length === 0 ? (
          <Empty title={t("No connections")} icon={IconPlugConnected}>
            {t("Declare a variable in the source, then connect it to a tag here.")}
          </Empty>
        ) : (
          <Table>
            <Table.Thead>
              <Table.Tr>
                <Table.Th>{t("Variable")}</Table.Th>
                <Table.Th w={150}>{t("Direction")}</Table.Th>
                <Table.Th>{t("Tag")}</Table.Th>
                <Table.Th w={90}>{t("Partition")}</Table.Th>
                <Table.Th w={120}>{t("Safe value")}</Table.Th>
                <Table.Th w={170}>{t("Value now")}</Table.Th>
                <Table.Td w={44} />
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {connections.slice(first, first + PAGE).map((row, offset) => {
                const index = first + offset;
                const named = (label: string) => ({ "aria-label": `${label} ${index + 1}`, readOnly });
                const change = (changes: Partial<Connection>) =>
                  set(
                    connections.with(index, { ...row, ...changes }),
                    `connection ${index} ${Object.keys(changes)}`,
                  );
                return (
                  <Table.Tr key={index}>
                    <Table.Td>
                      <Autocomplete
                        limit={50}
                        data={variables}
                        disabled={row.direction === "heartbeat"}
                        value={row.variable}
                        error={faultOf(findings, `connection/${index}`)}
                        onChange={(variable) => change({ variable })}
                        {...named(t("Variable"))}
                      />
                    </Table.Td>
                    <Table.Td>
                      <Choice
                        labels={DIRECTIONS}
                        value={row.direction}
                        onChange={(direction) =>
                          change({ direction, ...(direction === "heartbeat" && { variable: "" }) })
                        }
                        {...named(t("Direction"))}
                      />
                    </Table.Td>
                    <Table.Td>
                      <TagPicker
                        writable={row.direction !== "input"}
                        value={row.tag}
                        onChange={(tag) => change({ tag })}
                        {...named(t("Tag"))}
                      />
                    </Table.Td>
                    <Table.Td>
                      <Whole
                        min={0}
                        max={15}
                        placeholder="MAIN"
                        value={row.partition || null}
                        onChange={(value) => change({ partition: value ?? 0 })}
                        {...named(t("Partition"))}
                      />
                    </Table.Td>
                    <Table.Td>{safeValue(row)}</Table.Td>
                    <Table.Td>
                      {row.tag && (
                        <TagValue tag={row.tag} unit={tags?.find((tag) => tag.name === row.tag)?.unit} />
                      )}
                    </Table.Td>
                    <Table.Td>
                      {!readOnly && (
                        <IconButton
                          label={t("Remove connection {{number}}", { number: index + 1 })}
                          icon={IconX}
                          onClick={() => set(connections.toSpliced(index, 1))}
                        />
                      )}
                    </Table.Td>
                  </Table.Tr>
                );
              })}
            </Table.Tbody>
          </Table>
        )}
      </Panel>
      {pages > 1 && (
        <Pagination total={pages} value={first / PAGE + 1} onChange={setPage} withControls={false} />
      )}
      <Text c="dimmed">
        {t(
          "Inputs are read before their task and outputs written after it. Outside RUN an output has the safe value of its tag.",
        )}
      </Text>
    </Stack>
  );
}
