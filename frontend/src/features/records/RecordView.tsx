import { Alert, Button, Code, Group, SimpleGrid, Switch, Text } from "@mantine/core";
import { IconDownload, IconSignature } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { request, watching, withQuery } from "@/api";
import text from "@/features/events/events.module.css";
import { makeReport } from "@/features/events/makeReport";
import { Period } from "@/features/events/Period";
import { person, spelt } from "@/features/events/wording";
import { told } from "@/locales";
import type { Run } from "@/runs";
import { kindLabel } from "@/shell";
import { DownloadButton, Facts, formatDateTime, Loaded, Mark, Panel, useParam } from "@/ui";
import { RecordTables } from "./RecordTables";
import { Exceptions, type RunRecord, SignOff } from "./Review";
import classes from "./records.module.css";

/** A longer record is made by a worker, with its progress shown. */
const MOST_MADE_AT_ONCE = 2000;
const WHILE_RUNNING_MS = 5000;
const SIGNED = { document: t("Document"), command: t("Command"), record: t("This record") };

function status({ review }: RunRecord) {
  if (review.status === "released")
    return (
      <Mark large tone="complete" icon={IconSignature}>
        {t("Signed off")}
      </Mark>
    );
  const words = {
    unfinished: t("Not finished"),
    open: t("{{count}} exceptions to review", {
      count: review.unreviewed,
      defaultValue_one: "1 exception to review",
    }),
    reviewed: t("Needs {{count}} signatures", {
      count: review.signers_needed,
      defaultValue_one: "Ready to sign off",
    }),
  };
  return (
    <Mark large tone="held">
      {words[review.status]}
    </Mark>
  );
}

export default function RecordView({ run }: { run: Run }) {
  const [since] = useParam("since");
  const [until] = useParam("until");
  const [only, setOnly] = useParam("exceptions");
  const period = { ...(since && { since }), ...(until && { until }) };
  const address = (type: string) => withQuery(`/api/v1/runs/${run.id}/record.${type}`, period);
  const query = useQuery({
    queryKey: ["record", address("json"), run.state, run.status],
    queryFn: ({ signal }) => request<RunRecord>("GET", address("json"), { query: { events: false }, signal }),
    placeholderData: keepPreviousData,
    refetchInterval: run.finished_at ? false : WHILE_RUNNING_MS,
    ...watching("record"),
  });
  const long = (query.data?.event_count ?? 0) > MOST_MADE_AT_ONCE;
  const file = (type: "pdf" | "xml", label: string) =>
    long ? (
      <Button
        variant="default"
        leftSection={<IconDownload size={15} />}
        onClick={() => makeReport({ run: run.id, file_type: type, query: period })}
      >
        {label}
      </Button>
    ) : (
      <DownloadButton url={address(type)}>{label}</DownloadButton>
    );
  return (
    <div className={classes.record}>
      <Group gap="xs">
        {query.data && status(query.data)}
        <Switch
          ml="sm"
          mr="auto"
          label={t("Exceptions only")}
          checked={Boolean(only)}
          onChange={() => setOnly(only ? null : "only")}
        />
        {(run.kind !== "recipe" || query.error || since || until) && <Period since={since} until={until} />}
        {file("pdf", t("PDF"))}
        <DownloadButton url={address("json")} name={`${run.name}.json`}>
          {t("JSON")}
        </DownloadButton>
        {file("xml", t("BatchML"))}
        {query.data && !since && !until && <SignOff record={query.data} />}
      </Group>
      <Loaded query={query}>
        {(record) => (
          <>
            {record.altered_entries.length > 0 && (
              <Alert color="red">
                {t("These entries were altered outside Phaseline: {{ids}}. Tell an administrator.", {
                  ids: record.altered_entries.join(", "),
                })}
              </Alert>
            )}
            <SimpleGrid cols={{ base: 1, lg: 2 }} spacing={12}>
              <Summary record={record} />
              <Signatures record={record} />
            </SimpleGrid>
            <Exceptions record={record} />
            {!only && <RecordTables record={record} />}
          </>
        )}
      </Loaded>
    </div>
  );
}

function Summary({ record }: { record: RunRecord }) {
  const hash = (value: string) => <Code className={text.text}>{value}</Code>;
  return (
    <Panel title={t("Summary")}>
      <Facts
        rows={[
          [kindLabel(record.kind), `${record.document.name} v${record.document.version}`],
          [t("Its hash"), hash(record.document.content_hash)],
          [t("Created with"), spelt({ ...record.options, rules: null, about: null })],
          [t("Units used"), record.units.join(", ")],
          [t("Created"), `${formatDateTime(record.created_at)}, ${record.created_by}`],
          [t("Started"), record.started_at && `${formatDateTime(record.started_at)}, ${record.started_by}`],
          [t("Ended"), record.finished_at && formatDateTime(record.finished_at)],
          [t("Record hash now"), hash(record.content_hash)],
        ]}
      />
    </Panel>
  );
}

function Signatures({ record }: { record: RunRecord }) {
  return (
    <Panel title={t("Signatures")}>
      {record.signatures.length === 0 && <Text c="dimmed">{t("None yet.")}</Text>}
      <Facts
        rows={record.signatures.map((each, index) => [
          `${index + 1}. ${SIGNED[each.of]}`,
          <span key={index} className={text.text}>
            <b>{told(each.meaning)}</b>: {person(each.username, each.full_name)}, {formatDateTime(each.time)}
            {each.comment && `\n${each.comment}`} {!each.valid && <Mark tone="error">{t("Invalid")}</Mark>}
            {each.of === "record" && (
              <Text span display="block" c="dimmed">
                {t("Record hash when it was signed")} <Code className={text.text}>{each.content_hash}</Code>
              </Text>
            )}
          </span>,
        ])}
      />
    </Panel>
  );
}
