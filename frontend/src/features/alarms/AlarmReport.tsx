import { Group, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { type Schema, useGet } from "@/api";
import { Period } from "@/features/events/Period";
import { told } from "@/locales";
import {
  Age,
  type Column,
  DataTable,
  Facts,
  formatDateTime,
  formatNumber,
  Loaded,
  Panel,
  useParam,
} from "@/ui";
import { LEVEL_OPTIONS } from "./model";

const listed = (id: string, title: string) => ({
  id,
  title,
  label: title,
  prefix: `${id}_`,
  plain: true,
  empty: (
    <Text c="dimmed" p="sm">
      {t("None.")}
    </Text>
  ),
});

const ALARM: Column<{ message: string; source: string }>[] = [
  { key: "message", title: t("Alarm"), render: (alarm) => told(alarm.message) },
  { key: "source", title: t("Source") },
];
const OFFENDERS: Column<Schema<"Offender">>[] = [
  ...ALARM,
  { key: "count", title: t("Times"), align: "right" },
  { key: "most_in_a_minute", title: t("Most in a minute"), align: "right" },
];

export function AlarmReport() {
  const [since] = useParam("since");
  const [until] = useParam("until");
  const query = useGet<Schema<"AlarmStatistics">>("/api/v1/alarms/report/", [], { since, until });
  return (
    <Stack gap="sm">
      <Group gap="xs">
        <Period since={since} until={until} />
        {!since && <Text c="dimmed">{t("The last seven days.")}</Text>}
      </Group>
      <Loaded query={query}>
        {(report) => (
          <SimpleGrid cols={{ base: 1, lg: 2 }} spacing="sm">
            <Panel title={t("Load on the operators")}>
              <Facts
                rows={[
                  [t("Alarms"), formatNumber(report.total)],
                  [t("In 10 minutes, on average"), formatNumber(report.per_ten_minutes, 2)],
                  ...LEVEL_OPTIONS.map(({ label }, index): [string, string] => [
                    label,
                    formatNumber(report.by_level[index]),
                  ]),
                ]}
              />
            </Panel>
            <DataTable
              {...listed("frequent", t("Most frequent"))}
              rows={report.frequent}
              columns={OFFENDERS}
            />
            <DataTable
              {...listed("floods", t("Floods: more than 10 alarms in 10 minutes"))}
              rows={report.floods}
              columns={[
                { key: "start", title: t("From"), render: (flood) => formatDateTime(flood.start) },
                { key: "end", title: t("To"), render: (flood) => formatDateTime(flood.end) },
                { key: "count", title: t("Alarms"), align: "right" },
              ]}
            />
            <DataTable
              {...listed("chattering", t("Chattering: 3 times or more in a minute"))}
              rows={report.chattering}
              columns={OFFENDERS}
            />
            <DataTable<(typeof report.standing)[number]>
              {...listed("standing", t("Standing for more than 24 hours"))}
              rows={report.standing}
              columns={[
                ...ALARM,
                {
                  key: "raised_at",
                  title: t("For"),
                  render: (alarm) => alarm.raised_at && <Age since={alarm.raised_at} />,
                },
              ]}
            />
          </SimpleGrid>
        )}
      </Loaded>
    </Stack>
  );
}
