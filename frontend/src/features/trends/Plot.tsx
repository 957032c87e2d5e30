import { Button, useComputedColorScheme } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { t } from "i18next";
import { useEffect, useMemo, useRef, useState } from "react";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { DataTable, formatDuration, formatNumber, formatPreciseTime, formatValue, Panel } from "@/ui";
import { align, byUnit, type Curve } from "./curves";
import classes from "./trends.module.css";

export interface Marker {
  time: number;
  label: string;
}

interface Props {
  curves: Curve[];
  span: [number, number];
  markers?: Marker[];
  /** Times count from each run's start. */
  relative?: boolean;
  /** A stretch was dragged over. */
  onZoom?: (since: number, until: number) => void;
}

const HEIGHT = 230;
// No red, orange or yellow: those mean alarm. Dashes tell the lines apart without colour too.
const INKS = ["--pl-accent", "--pl-held", "--pl-forced", "--pl-good"];
const DASHES = [[], [7, 3], [2, 3], [9, 3, 2, 3], [14, 5]];
const CLOCK_FORMATS = [
  [86_400_000, "{YYYY}-{MM}-{DD}", null, null, null, null, null, null, 1],
  [60_000, "{HH}:{mm}", "\n{YYYY}-{MM}-{DD}", null, "\n{YYYY}-{MM}-{DD}", null, null, null, 1],
  [1000, "{HH}:{mm}:{ss}", "\n{YYYY}-{MM}-{DD}", null, "\n{YYYY}-{MM}-{DD}", null, null, null, 1],
  [1, "{mm}:{ss}.{fff}", null, null, null, null, null, null, 1],
];
const ELAPSED_TICKS = [
  0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400, 604_800,
];

const ink = (name: string) => getComputedStyle(document.documentElement).getPropertyValue(name);
const font = (pixels: number) => `${pixels}px ${getComputedStyle(document.body).fontFamily}`;

function drawMarkers(plot: uPlot, markers: Marker[]) {
  const { ctx, bbox } = plot;
  const scale = uPlot.pxRatio;
  ctx.save();
  Object.assign(ctx, {
    strokeStyle: ink("--pl-border-strong"),
    fillStyle: ink("--pl-muted"),
    lineWidth: scale,
  });
  Object.assign(ctx, { font: font(11 * scale), textAlign: "left", textBaseline: "bottom" });
  ctx.setLineDash([]);
  const taken = [0, 0];
  for (const { time, label } of markers) {
    const x = Math.round(plot.valToPos(time, "x", true));
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    const row = taken.findIndex((reached) => reached < x);
    const top = bbox.top - Math.max(row, 0) * 13 * scale;
    ctx.beginPath();
    ctx.moveTo(x, row < 0 ? top : top - 12 * scale);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    if (row < 0) continue;
    ctx.fillText(label, x + 3 * scale, top);
    taken[row] = x + ctx.measureText(label).width + 8 * scale;
  }
  ctx.restore();
}

function optionsFor(latest: { current: Props }, width: number): uPlot.Options {
  const { curves, relative, markers } = latest.current;
  const axis = {
    stroke: ink("--pl-muted"),
    font: font(11),
    ticks: { show: false },
    grid: { stroke: ink("--pl-hover"), width: 1 },
  };
  const when = relative ? formatDuration : formatPreciseTime;
  return {
    width,
    height: HEIGHT,
    ms: 1,
    legend: {
      markers: {
        dash: (_, series) =>
          ["solid", "dashed", "dotted", "dashed", "dashed"][(series - 1) % DASHES.length] ?? "solid",
      },
    },
    padding: [markers ? 30 : 10, 34, 0, 0],
    cursor: {
      y: false,
      drag: { setScale: false },
      sync: { key: "trends", filters: { pub: (type) => type === "mousemove" } },
    },
    scales: {
      x: { time: !relative, range: () => latest.current.span },
      y: {
        range: (_, least, most) => {
          const [low, high] = uPlot.rangeNum(least ?? 0, most ?? 1, 0.1, true);
          const set = (side: "low" | "high") => latest.current.curves.flatMap((curve) => curve[side] ?? []);
          return [
            set("low").length ? Math.min(...set("low")) : low,
            set("high").length ? Math.max(...set("high")) : high,
          ];
        },
      },
    },
    axes: [
      relative
        ? {
            ...axis,
            size: 30,
            space: 90,
            incrs: ELAPSED_TICKS.map((each) => each * 1000),
            values: (_, ticks) => ticks.map(formatDuration),
          }
        : { ...axis, size: 40, space: 90, values: CLOCK_FORMATS },
      { ...axis, size: 60, values: (_, ticks) => ticks.map((tick) => formatNumber(tick)) },
    ],
    series: [
      { label: t("Time"), value: (_, time) => when(time) },
      ...curves.map(
        (curve, index): uPlot.Series => ({
          label: curve.label,
          stroke: ink(INKS[index % INKS.length] as string),
          dash: DASHES[index % DASHES.length],
          width: 1.6,
          points: { show: false },
          paths: uPlot.paths.stepped?.({ align: 1 }),
          value: (_, value) => formatValue(value, curve.unit),
        }),
      ),
    ],
    hooks: {
      drawAxes: [(plot) => drawMarkers(plot, latest.current.markers ?? [])],
      setSelect: [
        (plot) => {
          const { left, width: dragged } = plot.select;
          if (dragged > 8)
            latest.current.onZoom?.(plot.posToVal(left, "x"), plot.posToVal(left + dragged, "x"));
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        },
      ],
    },
  };
}

function Canvas(props: Props) {
  const { ref, width } = useElementSize();
  const plot = useRef<uPlot>(undefined);
  const latest = useRef(props);
  latest.current = props;
  // uPlot takes its series and colours only once, so a change of these makes a new plot.
  const shape = JSON.stringify([
    useComputedColorScheme(),
    props.relative,
    props.curves.map((curve) => curve.label),
  ]);
  const [place, setPlace] = useState<HTMLElement | null>(null);
  useEffect(() => {
    if (!place || !width) return;
    const made = new uPlot(optionsFor(latest, width), align(latest.current.curves), place);
    plot.current = made;
    return () => made.destroy();
  }, [place, width, shape]);
  useEffect(() => plot.current?.setData(align(props.curves)), [props.curves]);
  return (
    <div ref={ref} className={classes.plot} style={{ minHeight: HEIGHT }}>
      <div ref={setPlace} />
    </div>
  );
}

function Numbers({ curves, relative, unit }: Props & { unit: string }) {
  const [times, ...values] = useMemo(() => align(curves), [curves]);
  return (
    <DataTable
      id="trend-values"
      prefix={`${unit}_`}
      label={t("Values")}
      plain
      rows={times.map((time, at) => ({ time, at }))}
      columns={[
        {
          key: "time",
          title: t("Time"),
          render: ({ time }) => (relative ? formatDuration(time) : formatPreciseTime(time)),
        },
        ...curves.map((curve, index) => ({
          key: curve.label,
          title: curve.label,
          render: ({ at }: { at: number }) => formatValue(values[index]?.[at], unit),
        })),
      ]}
    />
  );
}

function UnitPlot(props: Props & { unit: string }) {
  const names = [...new Set(props.curves.map((curve) => curve.tag))].join(", ");
  const [table, setTable] = useState(false);
  return (
    <Panel
      title={props.unit ? `${names} [${props.unit}]` : names}
      style={{ flex: "none" }}
      actions={
        <Button variant="subtle" onClick={() => setTable(!table)}>
          {table ? t("Show the plot") : t("Show as a table")}
        </Button>
      }
    >
      {table ? <Numbers {...props} /> : <Canvas {...props} />}
    </Panel>
  );
}

/** One plot for each unit of measure, over the same times. */
export function Plots({ curves, ...shared }: Props) {
  return byUnit(curves).map(([unit, own]) => <UnitPlot key={unit} unit={unit} curves={own} {...shared} />);
}
