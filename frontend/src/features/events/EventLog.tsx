import { Anchor, Button, Group, Menu } from "@mantine/core";
import { IconDownload, IconFlag, IconMessage } from "@tabler/icons-react";
import { t } from "i18next";
import { Link } from "react-router";
import { type Query, type Schema, useGet } from "@/api";
import { actionLabel } from "@/shell";
import { type Column, DataTable, Empty, formatPreciseTime, Mark, useParam } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { EntryDialog } from "./EntryDialog";
import classes from "./events.module.css";
import { makeReport } from "./makeReport";
import { Period } from "./Period";
import { details, MISHAPS } from "./wording";

type Entry = Schema<"Event">;

const FILE_TYPES = { csv: t("CSV"), xlsx: t("Workbook"), pdf: t("PDF") } as const;

function ExportMenu({ filters }: { filters: Query }) {
  const given = Object.entries(filters).filter(([, value]) => value);
  const query = Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant="default" leftSection={<IconDownload size={15} />}>
          {t("Export")}
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {Object.entries(FILE_TYPES).map(([type, label]) => (
          <Menu.Item
            key={type}
            onClick={() => makeReport({ file_type: type as keyof typeof FILE_TYPES, query })}
          >
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

function what(entry: Entry) {
  return (
    <Group gap={6}>
      {actionLabel(entry.action)}
      {entry.outcome in MISHAPS && <Mark tone="warning">{MISHAPS[entry.outcome]}</Mark>}
      {entry.exception && (
        <Mark tone="held" icon={IconFlag}>
          {t("Exception")}
        </Mark>
      )}
      {entry.comments.length > 0 && (
        <Mark icon={IconMessage} title={t("Comments")}>
          {entry.comments.length}
        </Mark>
      )}
    </Group>
  );
}

const runOf = (entry: Entry) =>
  entry.run && (
    <Anchor component={Link} to={`/runs/${entry.run}?tab=events`} lineClamp={1} title={entry.run_name}>
      {entry.run_name}
    </Anchor>
  );

/** The live log: of one run, of whatever `about` names, or of the whole plant. */
export function EventLog({ run, about, prefix = "" }: { run?: number; about?: Query; prefix?: string }) {
  const tablet = useTablet();
  const choices = useGet<Schema<"EventChoices">>("/api/v1/events/choices/", [
    "account",
    "category",
    "run",
  ]).data;
  const [since] = useParam(`${prefix}since`);
  const [until] = useParam(`${prefix}until`);
  const [opened, setOpened] = useParam(`${prefix}entry`);
  const options = (values: string[] = [], label = (value: string) => value) =>
    values.filter(Boolean).map((value) => ({ value, label: label(value) }));
  const ofRun: Column<Entry> = {
    key: "run_name",
    title: t("Run"),
    filter: true,
    hidden: tablet,
    render: runOf,
  };
  const columns: Column<Entry>[] = [
    {
      key: "time",
      title: t("Time"),
      sort: true,
      nowrap: true,
      width: 1,
      render: (entry) => <div className={classes.time}>{formatPreciseTime(entry.time)}</div>,
    },
    { key: "actor", title: t("User"), filter: options(choices?.actor), nowrap: true },
    {
      key: "action",
      title: t("Event"),
      filter: options(choices?.action, actionLabel),
      width: "17%",
      render: what,
    },
    {
      key: "object",
      title: t("Object"),
      filter: true,
      render: (entry) => (
        <>
          <div className={classes.clamped}>{entry.object}</div>
          {tablet && !run && entry.object !== entry.run_name && runOf(entry)}
        </>
      ),
    },
    ...(run ? [] : [ofRun]),
    {
      key: "details",
      title: t("Details"),
      width: "32%",
      render: (entry) => (
        <div className={classes.clamped}>{[details(entry), entry.reason].filter(Boolean).join(" · ")}</div>
      ),
    },
    { key: "group", title: t("Group"), filter: options(choices?.group), hidden: tablet },
    { key: "event_class", title: t("Class"), filter: options(choices?.event_class), hidden: true },
    {
      key: "exception",
      title: t("Exception"),
      hidden: true,
      filter: [{ value: "true", label: t("Exceptions only") }],
      render: (entry) => entry.exception && t("Yes"),
    },
    { key: "address", title: t("Came from"), hidden: true },
    {
      key: "seq",
      title: t("Place in the journal"),
      hidden: true,
      nowrap: true,
      render: (entry) => `${entry.chain} #${entry.seq}`,
    },
  ];
  return (
    <>
      <DataTable<Entry>
        id={run ? "run-events" : "events"}
        label={t("Event log")}
        url="/api/v1/events/"
        query={{ run, ...about, since, until }}
        watch={["entry"]}
        ordering="-time"
        prefix={prefix}
        search
        style={{ flex: 1, minHeight: 240 }}
        columns={columns}
        onRowClick={(entry) => setOpened(String(entry.id))}
        toolbar={(filters) => (
          <>
            <Period since={since} until={until} prefix={prefix} />
            <ExportMenu filters={filters} />
          </>
        )}
        empty={<Empty title={t("No events in this period")} />}
      />
      {opened && <EntryDialog id={Number(opened)} onClose={() => setOpened(null)} />}
    </>
  );
}

export default function RunEvents({ run }: { run: { id: number } }) {
  return <EventLog run={run.id} />;
}
