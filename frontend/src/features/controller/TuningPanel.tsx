import { Button, Group, NumberInput, Progress, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { request } from "@/api";
import { useTopic } from "@/live";
import { told } from "@/locales";
import { Facts, Form, formatNumber, notify, Panel } from "@/ui";
import { command, guarded, useCommands } from "./commands";
import classes from "./controller.module.css";
import { type Controller, type Online, routeOf, type Tuning, usePanel } from "./model";

const ms = (value: number) => `${formatNumber(value, 2)} ms`;

function Histogram({ shares, origin }: { shares: number[]; origin: number }) {
  const top = Math.max(10, Math.ceil(Math.max(...shares) / 10) * 10);
  const last = shares.length - 1;
  const bin = (index: number) =>
    index === 0 ? `< ${origin}` : index === last ? `≥ ${origin + last - 1}` : `${origin + index - 1}`;
  const spoken = shares.flatMap((share, index) =>
    share ? [`${bin(index)} ms: ${formatNumber(share)} %`] : [],
  );
  return (
    <div
      className={classes.histogram}
      role="img"
      aria-label={`${t("Scans by cycle time")}. ${spoken.join(", ")}`}
    >
      <div className={classes.scale}>
        {[top, top / 2, 0].map((share) => (
          <span key={share}>{share} %</span>
        ))}
      </div>
      <div className={classes.bars}>
        {shares.map((share, index) => (
          <div
            key={bin(index)}
            title={`${bin(index)} ms: ${formatNumber(share)} %`}
            data-outer={index === 0 || index === last || undefined}
          >
            <i style={{ height: `${(100 * share) / top}%`, minHeight: share ? 2 : 0 }} />
            {(index % 5 === 1 || index === last) && <span>{bin(index)}</span>}
          </div>
        ))}
      </div>
    </div>
  );
}

function Load({ label, percent }: { label: string; percent: number }) {
  return (
    <div>
      <Group justify="space-between">
        <Text>{label}</Text>
        <Text>{formatNumber(percent, 1)} %</Text>
      </Group>
      <Progress value={percent} aria-label={label} />
    </div>
  );
}

function Settings({ controller, online }: { controller: Controller; online: Online }) {
  const { can } = useCommands(online);
  const priority = usePanel(controller).data?.priority;
  const [restores, setRestores] = useState(0);
  const { minimum_cycle_ms, minimum_sleep_ms, limit_us, maximum_load, origin_ms } = online.view.tuning;
  const inForce = {
    minimum_cycle_ms,
    minimum_sleep_ms,
    limit_us,
    maximum_load,
    origin_ms,
    priority: priority ?? 8,
  };

  async function apply({ priority: wanted, ...tuning }: Tuning & { priority: number }) {
    // Only what was changed, so that the rest goes on following the program's own settings.
    const changes = Object.entries(tuning).filter(([key, value]) => value !== inForce[key as keyof Tuning]);
    if (changes.length > 0 && !(await command(online, "Tune", Object.fromEntries(changes)))) return;
    const setPriority = () =>
      request("POST", routeOf(controller, "priority"), { body: { priority: wanted } });
    if (wanted === priority || (await guarded(setPriority))) notify(t("The settings are in force."));
  }

  return (
    <fieldset className={classes.bare} disabled={!can("Tune")}>
      <Form
        key={JSON.stringify([inForce, restores])}
        initial={inForce}
        submitLabel={t("Set")}
        onSubmit={apply}
      >
        {(form) => {
          const field = (name: keyof typeof inForce, label: string, min: number, max: number) => (
            <NumberInput
              label={label}
              min={min}
              max={max}
              allowDecimal={false}
              {...form.getInputProps(name)}
            />
          );
          const { limit_us: limit, maximum_load: load } = form.values;
          return (
            <>
              <SimpleGrid cols={2} spacing="xs">
                {field("minimum_cycle_ms", t("Minimum cycle (ms)"), 0, 5999)}
                {field("minimum_sleep_ms", t("Minimum sleep (ms)"), 0, 5999)}
                {field("limit_us", t("Execution time limit (µs)"), 100, 6_000_000)}
                {field("maximum_load", t("Maximum load (%)"), 1, 100)}
                {field("priority", t("Priority"), 1, 31)}
                {field("origin_ms", t("Histogram begins at (ms)"), 0, 12_000)}
              </SimpleGrid>
              <Text c="dimmed" size="xs">
                {t(
                  "Forced sleep: {{us}} µs. The minimum cycle returns to the program's own at each restart.",
                  {
                    us: formatNumber(Math.floor((limit * (100 - load)) / (load || 1))),
                  },
                )}
              </Text>
              <Group gap="xs">
                <Button variant="default" onClick={() => setRestores(restores + 1)}>
                  {t("Restore")}
                </Button>
                <Button
                  variant="default"
                  onClick={() => form.setValues({ limit_us: 9000, maximum_load: 90 })}
                >
                  {t("Default")}
                </Button>
              </Group>
            </>
          );
        }}
      </Form>
    </fieldset>
  );
}

export function TuningPanel({ controller, online }: { controller: Controller; online: Online }) {
  const { statistics: figures, tuning } = online.view;
  const { can, send } = useCommands(online);
  const host = useTopic<{ processors?: number[]; priority_refused?: string }>(
    `controllers/${controller.id}/host`,
  ).data;
  const clear = (
    <Button variant="default" disabled={!can("ClearStatistics")} onClick={() => send("ClearStatistics")}>
      {t("Clear")}
    </Button>
  );
  return (
    <Stack gap="sm">
      <Panel title={t("Scans by cycle time, in milliseconds")} actions={clear}>
        <Histogram shares={figures.histogram} origin={tuning.origin_ms} />
      </Panel>
      <SimpleGrid cols={{ base: 1, md: 3 }} spacing="sm">
        <Panel title={t("Timing")}>
          <Facts
            rows={[
              [t("Last execution"), ms(figures.execution_ms)],
              [t("Last sleep"), ms(figures.sleep_ms)],
              [t("Average cycle"), ms(figures.average_ms)],
              [t("Shortest cycle"), ms(figures.minimum_ms)],
              [t("Longest cycle"), ms(figures.maximum_ms)],
              [t("Watchdog"), `${formatNumber(online.spec.document.settings.watchdog_ms)} ms`],
              [t("Scans"), formatNumber(figures.scans)],
            ]}
          />
        </Panel>
        <Panel title={t("Processor use")}>
          <Stack gap="xs">
            <Load label={t("This controller's tasks")} percent={online.mode === "RUN" ? figures.load : 0} />
            {host?.processors?.map((percent, index) => (
              <Load
                key={String(index)}
                label={t("Processor {{number}}", { number: index + 1 })}
                percent={percent}
              />
            ))}
            {host?.priority_refused && <Text c="var(--pl-warning)">{told(host.priority_refused)}</Text>}
          </Stack>
        </Panel>
        <Panel title={t("Settings")}>
          <Settings controller={controller} online={online} />
        </Panel>
      </SimpleGrid>
    </Stack>
  );
}
