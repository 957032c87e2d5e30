import { ActionIcon, Button, Checkbox, Group, Loader, Table, Text } from "@mantine/core";
import { IconChevronDown, IconChevronRight } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { createContext, type ReactNode, use, useMemo, useState } from "react";
import { type Paged, request, type Schema } from "@/api";
import { formatValue, notifyProblem, Panel, ProblemAlert } from "@/ui";
import { STATIONS, type Station, usePlantTags } from "../model";
import { BindDialog } from "./BindDialog";

/** Its `name` is the dotted path from the top, which is the name proposed for its tag. */
export type Entry = Schema<"Node">;
type Place = Pick<Entry, "name" | "node" | "member">;

const TOP: Place = { name: "", node: "i=85", member: "" };
const AT_ONCE = 200;

const keyOf = (place: Pick<Entry, "node" | "member">) => `${place.node} ${place.member}`;

async function browse(
  station: Station,
  parent: Place,
  deep: boolean,
): Promise<(Entry & { label: string })[]> {
  const query = { node: parent.node, member: parent.member, deep };
  const { results } = await request<Paged<Entry>>("GET", `${STATIONS}${station.id}/nodes/`, { query });
  const joint = (name: string) => (parent.name && !name.startsWith("[") ? "." : "");
  return results.map((each) => ({
    ...each,
    label: each.name,
    name: parent.name + joint(each.name) + each.name,
  }));
}

interface Browsing {
  station: Station;
  chosen: Map<string, Entry>;
  /** Node and member to the name of its tag. */
  bound: Map<string, string>;
  choose: (entries: Entry[], on: boolean) => void;
}

const Browser = createContext<Browsing>(undefined as never);

export function NodeBrowser({ station }: { station: Station }) {
  const [chosen, setChosen] = useState(new Map<string, Entry>());
  const [binding, setBinding] = useState(false);
  const tags = usePlantTags();
  const bound = useMemo(
    () => new Map(tags?.filter((tag) => tag.station === station.id).map((tag) => [keyOf(tag), tag.name])),
    [tags, station.id],
  );
  function choose(entries: Entry[], on: boolean) {
    setChosen((before) => {
      const next = new Map(before);
      for (const entry of entries) {
        if (!on) next.delete(keyOf(entry));
        else if (!bound.has(keyOf(entry))) next.set(keyOf(entry), entry);
      }
      return next;
    });
  }
  return (
    <Panel
      title={t("Choose the nodes to bind")}
      padded={false}
      style={{ maxHeight: "100%" }}
      actions={
        <Button disabled={chosen.size === 0} onClick={() => setBinding(true)}>
          {t("Bind {{count}} tags", { count: chosen.size, defaultValue_one: "Bind 1 tag" })}
        </Button>
      }
    >
      <Table aria-label={t("Nodes")} verticalSpacing={2} highlightOnHover stickyHeader layout="fixed">
        <Table.Thead>
          <Table.Tr h={32}>
            <Table.Th w="28%">{t("Name")}</Table.Th>
            <Table.Th>{t("Description")}</Table.Th>
            <Table.Th w={170} ta="right">
              {t("Value when opened")}
            </Table.Th>
            <Table.Th w={80}>{t("Type")}</Table.Th>
            <Table.Th w={130}>{t("Access")}</Table.Th>
            <Table.Th w="18%">{t("Bound as")}</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          <Browser value={{ station, chosen, bound, choose }}>
            <Children parent={TOP} depth={0} />
          </Browser>
        </Table.Tbody>
      </Table>
      {binding && (
        <BindDialog
          station={station}
          entries={[...chosen.values()]}
          onBound={() => setChosen(new Map())}
          onClose={() => setBinding(false)}
        />
      )}
    </Panel>
  );
}

function Note({ depth, children }: { depth: number; children: ReactNode }) {
  return (
    <Table.Tr>
      <Table.Td colSpan={6} py={6} pl={44 + depth * 22}>
        {children}
      </Table.Td>
    </Table.Tr>
  );
}

function Children({ parent, depth }: { parent: Place; depth: number }) {
  const { station } = use(Browser);
  const [shown, setShown] = useState(AT_ONCE);
  const { data, error } = useQuery({
    queryKey: ["nodes", station.id, station.edition, parent.name, keyOf(parent)],
    queryFn: () => browse(station, parent, false),
  });
  if (error)
    return (
      <Note depth={depth}>
        <ProblemAlert problem={error} />
      </Note>
    );
  if (!data)
    return (
      <Note depth={depth}>
        <Loader size="xs" role="status" aria-label={t("Loading")} />
      </Note>
    );
  if (data.length === 0)
    return (
      <Note depth={depth}>
        <Text c="dimmed">{t("Nothing here can be a tag.")}</Text>
      </Note>
    );
  return (
    <>
      {data.slice(0, shown).map((entry) => (
        <Row key={keyOf(entry)} entry={entry} depth={depth} />
      ))}
      {data.length > shown && (
        <Note depth={depth}>
          <Button variant="default" onClick={() => setShown(shown + AT_ONCE)}>
            {t("Show more ({{number}} left)", { number: data.length - shown })}
          </Button>
        </Note>
      )}
    </>
  );
}

function Row({ entry, depth }: { entry: Entry & { label: string }; depth: number }) {
  const { station, chosen, bound, choose } = use(Browser);
  const [open, setOpen] = useState(false);
  const [below, setBelow] = useState<Entry[] | "loading">();
  const own = entry.expandable ? (Array.isArray(below) ? below : []) : [entry];
  const free = own.filter((each) => !bound.has(keyOf(each)));
  const ticked = free.length > 0 && free.every((each) => chosen.has(keyOf(each)));
  const Chevron = open ? IconChevronDown : IconChevronRight;

  async function tick() {
    if (!entry.expandable || Array.isArray(below)) return choose(own, !ticked);
    setBelow("loading");
    try {
      const found = await browse(station, entry, true);
      setBelow(found);
      choose(found, true);
      setOpen(true);
    } catch (failure) {
      setBelow(undefined);
      notifyProblem(failure);
    }
  }

  return (
    <>
      <Table.Tr>
        <Table.Td pl={8 + depth * 22}>
          <Group gap={6} wrap="nowrap" h={26}>
            {entry.expandable ? (
              <ActionIcon
                size={24}
                aria-label={t("Open {{name}}", { name: entry.name })}
                aria-expanded={open}
                onClick={() => setOpen(!open)}
              >
                <Chevron size={15} />
              </ActionIcon>
            ) : (
              <span style={{ width: 24, flex: "none" }} />
            )}
            <Checkbox
              aria-label={entry.name}
              label={<span title={entry.node}>{entry.label}</span>}
              checked={ticked}
              indeterminate={below === "loading" || (!ticked && free.some((each) => chosen.has(keyOf(each))))}
              disabled={!entry.expandable && (!entry.type || free.length === 0)}
              onChange={tick}
            />
          </Group>
        </Table.Td>
        <Table.Td>
          <Text c="dimmed" truncate>
            {entry.description}
          </Text>
        </Table.Td>
        <Table.Td ta="right">
          <Text truncate>{entry.type && formatValue(entry.value, entry.unit)}</Text>
        </Table.Td>
        <Table.Td>{entry.type}</Table.Td>
        <Table.Td>{entry.type && (entry.writable ? t("Read and write") : t("Read"))}</Table.Td>
        <Table.Td>
          <Text truncate>{bound.get(keyOf(entry))}</Text>
        </Table.Td>
      </Table.Tr>
      {open && <Children parent={entry} depth={depth + 1} />}
    </>
  );
}
