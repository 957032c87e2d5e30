import { Group, SegmentedControl, Text } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { Link } from "react-router";
import { request, type Schema, watching } from "@/api";
import { feed, useNow } from "@/live";
import {
  type Column,
  DataTable,
  formatClock,
  formatDate,
  formatDateTime,
  formatTime,
  Loaded,
  Mark,
  Panel,
  StateBadge,
  stateLook,
  useParam,
} from "@/ui";
import { BATCHES, pageOf } from "./model";
import { onTracks, ticksBetween } from "./timeAxis";
import classes from "./timeline.module.css";

type Data = Schema<"UnitTimeline">;
type Bar = Data["bars"][number];

const HOUR = 3_600_000;
const SHORTEST = HOUR / 20;
const AHEAD = 0.25;
// A finger cannot hit a narrower bar, so that is no link. The table has them all.
const LEAST_TARGET_PX = 26;
const SPANS = [
  { value: "fit", label: t("Recent") },
  { value: "1", label: "1 h" },
  { value: "8", label: "8 h" },
  { value: "24", label: "24 h" },
  { value: "168", label: "7 d" },
];

const VIEWS = [
  { value: "drawing", label: t("Drawing") },
  { value: "table", label: t("Table") },
];
const COLUMNS: Column<Bar>[] = [
  { key: "name", title: t("Batch"), sort: true },
  { key: "unit", title: t("Unit"), sort: true },
  {
    key: "state",
    title: t("State"),
    render: (bar) => (
      <Group gap={4} wrap="nowrap">
        {bar.planned ? <Mark>{t("Queued")}</Mark> : <StateBadge state={bar.state} />}
        {bar.forced && <Mark tone="forced">{t("Forced")}</Mark>}
      </Group>
    ),
  },
  { key: "since", title: t("From"), sort: true, nowrap: true, render: (bar) => formatDateTime(bar.since) },
  {
    key: "until",
    title: t("To"),
    nowrap: true,
    render: ({ until, expected_end: expected }) =>
      !until && expected
        ? t("expected to end {{time}}", { time: formatDateTime(expected) })
        : formatDateTime(until),
  },
];

function describe(bar: Bar): string {
  const [from, expected] = [
    formatDateTime(bar.since),
    bar.expected_end && t("expected to end {{time}}", { time: formatDateTime(bar.expected_end) }),
  ];
  const when = bar.planned
    ? t("expected to start {{time}}", { time: from })
    : `${from} – ${bar.until ? formatDateTime(bar.until) : t("now")}`;
  return [
    bar.name,
    bar.planned ? t("Queued") : stateLook(bar.state).label,
    bar.forced && t("Forced"),
    when,
    expected,
  ]
    .filter(Boolean)
    .join(", ");
}

function Bars({ data, hours }: { data: Data; hours: number | null }) {
  const now = useNow(2000);
  const axis = useElementSize();
  const instant = (text: string) => new Date(text).getTime();
  const earliest = Math.min(now - SHORTEST, ...data.bars.map((bar) => instant(bar.since)));
  const start = hours ? now - hours * HOUR : earliest - (now - earliest) * 0.02;
  const latest = Math.max(now, ...data.bars.map((bar) => instant(bar.expected_end ?? bar.since)));
  const end = Math.min(latest, now + 2 * (now - start)) + (now - start) * AHEAD;
  const percent = (ms: number) => `${(100 * ms) / (end - start)}%`;
  const { ticks, daily } = ticksBetween(start, end);
  const bars = data.bars.map((bar) => {
    // A batch that has never run has no expected end; it gets room for its name.
    const open = bar.planned ? instant(bar.since) + (end - start) / 12 : now;
    const until = bar.until ?? bar.expected_end;
    return {
      bar,
      start: Math.max(start, instant(bar.since)),
      end: Math.min(end, Math.max(until ? instant(until) : open, bar.until ? 0 : now)),
    };
  });
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it.
    <div className={classes.timeline} tabIndex={0}>
      <div ref={axis.ref} className={classes.axis} aria-hidden="true">
        {ticks.map((tick) => (
          <span key={tick} style={{ left: percent(tick - start) }}>
            {daily ? formatDate(tick) : formatClock(tick)}
          </span>
        ))}
      </div>
      {data.units.map((unit) => {
        const own = onTracks(bars.filter((each) => each.bar.unit === unit && each.end > each.start));
        return (
          <div key={unit} className={classes.row}>
            <Text truncate fw={500} title={unit}>
              {unit}
            </Text>
            <div
              className={classes.lane}
              style={{ "--tracks": Math.max(0, ...own.map((each) => each.track)) + 1 }}
            >
              {ticks.map((tick) => (
                <i key={tick} style={{ left: percent(tick - start) }} />
              ))}
              <i data-now style={{ left: percent(now - start) }} />
              <ul aria-label={unit}>
                {own.map(({ bar, track, ...at }) => {
                  const { tone, icon: Shape } = stateLook(bar.state);
                  const done = bar.until || bar.planned ? 1 : (now - at.start) / (at.end - at.start);
                  const look = {
                    title: describe(bar),
                    className: classes.bar,
                    "data-tone": bar.forced ? "forced" : bar.until && tone === "running" ? "complete" : tone,
                    "data-planned": bar.planned || undefined,
                  };
                  return (
                    <li
                      key={`${bar.batch} ${bar.since}`}
                      style={{
                        left: percent(at.start - start),
                        width: percent(at.end - at.start),
                        "--track": track,
                        "--done": `${100 * done}%`,
                      }}
                    >
                      {((at.end - at.start) / (end - start)) * axis.width < LEAST_TARGET_PX ? (
                        <div role="img" {...look} />
                      ) : (
                        <Link to={pageOf(bar.batch)} {...look}>
                          {!bar.until && <Shape size={11} aria-hidden />}
                          <span>{bar.name}</span>
                        </Link>
                      )}
                    </li>
                  );
                })}
              </ul>
            </div>
          </div>
        );
      })}
      <Text size="xs" c="dimmed" mt="xs">
        {data.units.length === 0
          ? t("The plant has no units yet.")
          : t(
              "The line is now, {{time}}. What lies beyond it is expected from earlier batches of the same recipe.",
              { time: formatTime(now) },
            )}
      </Text>
    </div>
  );
}

/** Which batch held, holds and will hold each unit. */
export function Timeline() {
  const [span, setSpan] = useParam("span", "fit");
  const [view, setView] = useParam("as", "drawing");
  const hours = Number(span) > 0 ? Math.min(Number(span), 168) : null;
  const query = useQuery({
    queryKey: ["timeline", hours],
    queryFn: ({ signal }) =>
      request<Data>("GET", `${BATCHES}timeline/`, {
        signal,
        query: { since: hours && new Date(feed.now() - hours * HOUR).toISOString() },
      }),
    refetchInterval: 10_000,
    ...watching("run", "occupancy"),
  });
  return (
    <Panel
      title={t("Units against time")}
      style={{ flex: "none" }}
      actions={
        <Group gap="xs">
          <SegmentedControl aria-label={t("Time shown")} data={SPANS} value={span} onChange={setSpan} />
          <SegmentedControl aria-label={t("Show as")} data={VIEWS} value={view} onChange={setView} />
        </Group>
      }
    >
      <Loaded query={query}>
        {(data) =>
          view === "table" ? (
            <DataTable<Bar>
              id="timeline"
              prefix="timeline_"
              label={t("Units against time")}
              plain
              rows={data.bars}
              columns={COLUMNS}
              ordering="-since"
              rowKey={(bar) => `${bar.batch} ${bar.unit} ${bar.since}`}
              rowLink={(bar) => pageOf(bar.batch)}
              style={{ maxHeight: "50vh" }}
            />
          ) : (
            <Bars data={data} hours={hours} />
          )
        }
      </Loaded>
    </Panel>
  );
}
