import { Group, Slider, Switch, Text } from "@mantine/core";
import { useThrottledValue } from "@mantine/hooks";
import { IconChevronLeft, IconChevronRight, IconHistory } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useState } from "react";
import { Problem, request } from "@/api";
import { commandLabel, type Run } from "@/runs";
import {
  DownloadButton,
  Empty,
  formatPreciseTime,
  formatValue,
  IconButton,
  Loaded,
  Mark,
  StateBadge,
  useParam,
} from "@/ui";
import { MomentView } from "./MomentView";
import type { Replayed } from "./model";
import classes from "./proving.module.css";
import { PastValues } from "./ValueList";

function happenings({ commands, writes }: Replayed): string {
  const given = commands.map(([command, person]) =>
    t("{{command}} by {{person}}", { command: commandLabel(command), person }),
  );
  return [...given, ...writes.map(([name, value]) => `${name} := ${formatValue(value)}`)].join(" · ");
}

export default function Replay({ run }: { run: Run }) {
  const [param, setParam] = useParam("frame", "1");
  const [values, showValues] = useParam("values");
  const [dragged, setDragged] = useState<number>();
  const frame = dragged ?? Math.max(1, Number(param) || 1);
  const asked = useThrottledValue(frame, 120);
  const query = useQuery({
    queryKey: ["moment", run.id, asked],
    queryFn: ({ signal }) =>
      request<Replayed>("GET", `/api/v1/runs/${run.id}/moment/`, { query: { frame: asked }, signal }),
    placeholderData: keepPreviousData,
    gcTime: 10_000,
  });
  function go(to: number) {
    setParam(String(to));
    setDragged(undefined);
  }
  if (query.error && Problem.of(query.error).status === 409) {
    return (
      <Empty icon={IconHistory} title={t("There is nothing to replay")}>
        {query.error.message}
      </Empty>
    );
  }
  return (
    <Loaded query={query}>
      {(moment) => (
        <>
          <Group gap="xs" wrap="nowrap">
            <Mark tone="forced" icon={IconHistory}>
              {t("Replay")}
            </Mark>
            <IconButton
              label={t("Earlier")}
              icon={IconChevronLeft}
              disabled={frame <= 1}
              onClick={() => go(Math.min(frame, moment.frames) - 1)}
            />
            <Slider
              flex={1}
              min={1}
              max={Math.max(2, moment.frames)}
              label={null}
              thumbLabel={t("Moment of the run")}
              value={Math.min(frame, moment.frames)}
              onChange={setDragged}
              onChangeEnd={go}
            />
            <IconButton
              label={t("Later")}
              icon={IconChevronRight}
              disabled={frame >= moment.frames}
              onClick={() => go(frame + 1)}
            />
            <Switch
              label={t("Values")}
              checked={values !== ""}
              onChange={() => showValues(values ? null : "1")}
            />
            <DownloadButton url={`/api/v1/runs/${run.id}/replay.json`}>replay.json</DownloadButton>
          </Group>
          <Group gap="xs" wrap="nowrap">
            <Text fw={600} style={{ whiteSpace: "nowrap" }}>
              {formatPreciseTime(moment.time)}
            </Text>
            <StateBadge state={moment.run.state} />
            {moment.differs && <Mark tone="warning">{t("Today's engine acts differently here")}</Mark>}
            <Text c="dimmed" truncate title={happenings(moment)}>
              {happenings(moment)}
            </Text>
          </Group>
          <div className={classes.split}>
            <MomentView moment={moment} />
            {values && (
              <div className={classes.pane}>
                <div className={classes.paneBody}>
                  <PastValues moment={moment} />
                </div>
              </div>
            )}
          </div>
        </>
      )}
    </Loaded>
  );
}
