import { Button, Group, NumberInput, Switch } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { api, body, refresh, type Schema } from "@/api";
import { TagPicker } from "@/features/plant/TagPicker";
import { useCan } from "@/shell";
import {
  DataTable,
  Empty,
  FormDialog,
  formatDuration,
  formatValue,
  notify,
  notifyProblem,
  TagValue,
} from "@/ui";

type Trend = Schema<"Trend">;

const NEW: Trend = {
  id: 0,
  tag: "",
  unit: "",
  enabled: true,
  deadband: 0,
  period_ms: 60_000,
  low: null,
  high: null,
};

async function recordMeasurements() {
  const { added } = await body(api.POST("/api/v1/trends/measurements/"));
  notify(t("{{count}} tags added.", { count: added, defaultValue_one: "1 tag added." }));
  refresh("trend");
}

function TrendDialog({ trend, onClose }: { trend: Trend; onClose: () => void }) {
  return (
    <FormDialog
      title={trend.tag || t("Record a tag")}
      initial={{ ...trend, low: trend.low ?? "", high: trend.high ?? "" }}
      onClose={onClose}
      onSubmit={({ low, high, ...rest }) => {
        const wanted = {
          ...rest,
          low: low === "" ? null : Number(low),
          high: high === "" ? null : Number(high),
        };
        if (!trend.id) return api.POST("/api/v1/trends/", { body: wanted });
        return api.PATCH("/api/v1/trends/{id}/", {
          params: { path: { id: String(trend.id) } },
          body: wanted,
        });
      }}
    >
      {(form) => (
        <>
          {!trend.id && <TagPicker label={t("Tag")} {...form.getInputProps("tag")} value={form.values.tag} />}
          <NumberInput
            label={t("Deadband")}
            description={t("A smaller change is not stored. 0 stores every change.")}
            min={0}
            {...form.getInputProps("deadband")}
          />
          <NumberInput
            label={t("Store at least every (ms)")}
            description={t("0: only on a change.")}
            min={0}
            step={1000}
            {...form.getInputProps("period_ms")}
          />
          <Group grow align="start">
            <NumberInput
              label={t("Bottom of the scale")}
              placeholder={t("Automatic")}
              {...form.getInputProps("low")}
            />
            <NumberInput
              label={t("Top of the scale")}
              placeholder={t("Automatic")}
              {...form.getInputProps("high")}
            />
          </Group>
          <Switch label={t("Recording")} {...form.getInputProps("enabled", { type: "checkbox" })} />
        </>
      )}
    </FormDialog>
  );
}

export function RecordedTags() {
  const edits = useCan()("plant.edit");
  const [trend, setTrend] = useState<Trend>();
  return (
    <>
      <DataTable<Trend>
        id="trends"
        label={t("Recorded tags")}
        url="/api/v1/trends/"
        watch={["trend"]}
        search
        onRowClick={edits ? setTrend : undefined}
        toolbar={
          edits && (
            <>
              <Button variant="default" onClick={() => recordMeasurements().catch(notifyProblem)}>
                {t("Record all measurements")}
              </Button>
              <Button onClick={() => setTrend(NEW)}>{t("Record a tag")}</Button>
            </>
          )
        }
        columns={[
          { key: "tag", title: t("Tag") },
          { key: "now", title: t("Now"), render: (row) => <TagValue tag={row.tag} unit={row.unit} /> },
          { key: "deadband", title: t("Deadband"), render: (row) => formatValue(row.deadband, row.unit) },
          {
            key: "period_ms",
            title: t("At least every"),
            render: (row) => formatDuration(row.period_ms || null),
          },
          { key: "enabled", title: t("Recording"), render: (row) => formatValue(row.enabled) },
        ]}
        empty={
          <Empty title={t("No tag is recorded")}>
            {t("An engineer chooses the tags whose history is kept.")}
          </Empty>
        }
      />
      {trend && <TrendDialog trend={trend} onClose={() => setTrend(undefined)} />}
    </>
  );
}
