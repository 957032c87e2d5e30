import { VisuallyHidden } from "@mantine/core";
import { IconPlayerTrackNextFilled, IconPlus, IconUser } from "@tabler/icons-react";
import type { Node, NodeProps } from "@xyflow/react";
import { t } from "i18next";
import { memo } from "react";
import { useNow } from "@/live";
import { formatElapsed, Mark, SeverityIcon, StateBadge, stateLook } from "@/ui";
import classes from "./chart.module.css";
import { isPoint, type Placed } from "./layout";
import { CHANGES, describeMarks, type Marks } from "./marks";
import { type GraphNode, isBar, MAX_LINES, nameOf } from "./model";

export type ElementNode = Node<{ box: Placed; marks: Marks; selected: boolean; domId: string }>;

function Clock({ since, until }: Marks) {
  const now = useNow();
  return until === undefined
    ? formatElapsed(now - (since ?? now))
    : t("{{time}} left", { time: formatElapsed(until - now + 999) });
}

function Flags({ marks, withState }: { marks: Marks; withState: boolean }) {
  return (
    <span className={classes.flags}>
      {marks.change && <Mark tone="complete">{CHANGES[marks.change]}</Mark>}
      {marks.forced && <Mark tone="forced">{t("Forced")}</Mark>}
      {marks.attention && (
        <Mark tone="warning" icon={IconUser}>
          {t("Act")}
        </Mark>
      )}
      {withState && marks.state && <StateBadge state={marks.state} />}
      {withState && marks.active && !marks.state && <Mark tone="running">{t("Active")}</Mark>}
      {(marks.severity || marks.faulty) && (
        <span className={classes.finding}>
          <SeverityIcon severity={marks.severity ?? "error"} size={18} />
        </span>
      )}
    </span>
  );
}

function Step({ node, marks }: { node: GraphNode; marks: Marks }) {
  const lines = marks.lines ?? node.lines ?? [];
  const shown = lines.length > MAX_LINES + 1 ? lines.slice(0, MAX_LINES) : lines;
  const timed = marks.since !== undefined || marks.until !== undefined;
  return (
    <>
      <span className={classes.heading}>
        {node.icon && <node.icon size={16} stroke={1.6} />}
        <span>
          <span className={classes.title}>{node.title || node.kind}</span>
          {node.subtitle && <span className={classes.subtitle}>{marks.subtitle ?? node.subtitle}</span>}
        </span>
        {node.shape === "block" && <IconPlus className={classes.opens} size={14} />}
      </span>
      {shown.length > 0 && (
        <span className={classes.lines}>
          {shown.map((line, index) => (
            <span key={index}>
              <span>{line.label}</span>
              <span>{line.value}</span>
            </span>
          ))}
          {shown.length < lines.length && (
            <span>
              <span>{t("and {{count}} more", { count: lines.length - shown.length })}</span>
            </span>
          )}
        </span>
      )}
      {(marks.note || timed) && (
        <span className={classes.note}>
          {marks.note} {timed && <Clock {...marks} />}
        </span>
      )}
    </>
  );
}

/** The symbols of ISA-88 and IEC 61131-3 that are neither boxes nor bars, in a frame of 32 by 24. */
const SYMBOLS = {
  begin: <path d="M5 3h22L16 21zM16 21v3" />,
  end: <path d="M16 0v9M3 9h26M8 15h16M13 21h6" />,
  jump: <path d="M16 0v10M10 10h12l-6 10z" className={classes.solid} />,
  transition: (
    <>
      <path d="M2 9.5h28M2 14.5h28" className={classes.doubleTick} />
      <path d="M2 12h28" className={classes.singleTick} />
    </>
  ),
};

function Sign({ box, marks }: { box: Placed; marks: Marks }) {
  const labelled = box.shape === "transition" || box.shape === "jump";
  const title = box.to?.title ?? box.node?.title;
  return (
    <>
      <svg width={32} height={24} aria-hidden="true">
        {SYMBOLS[box.shape as keyof typeof SYMBOLS]}
      </svg>
      {labelled && (
        <span className={classes.label}>
          {title && <span className={classes.subtitle}>{title}</span>}
          {box.node?.subtitle && (
            <span className={classes.condition}>{marks.subtitle ?? box.node.subtitle}</span>
          )}
        </span>
      )}
    </>
  );
}

function Bar({ box }: { box: Placed }) {
  const { shape, width, height } = box;
  const line = (y: number) => <path d={`M0 ${height / 2 + y}h${width}`} />;
  return (
    <svg width={width} height={height} aria-hidden="true">
      {shape === "split" || shape === "join" ? (
        <>
          <rect y={height / 2 - 2.5} width={width} height={5} />
          {line(-2.5)}
          {line(2.5)}
        </>
      ) : isPoint(box) && shape !== "branch" ? (
        <circle cx={width / 2} cy={height / 2} r={2.5} />
      ) : (
        line(0)
      )}
    </svg>
  );
}

export const Element = memo(function Element({
  data: { box, marks, selected, domId },
}: NodeProps<ElementNode>) {
  const { node, shape } = box;
  const family = isBar(shape) ? "bar" : shape in SYMBOLS ? "sign" : "box";
  const look = {
    className: `${classes.element} ${classes[family]}`,
    "data-shape": shape,
  };
  if (!node)
    return <span {...look}>{family === "sign" ? <Sign box={box} marks={marks} /> : <Bar box={box} />}</span>;

  const said = describeMarks(marks);
  const flag = (on: unknown) => (on ? "" : undefined);
  return (
    <button
      {...look}
      type="button"
      id={domId}
      tabIndex={-1}
      aria-description={said.join(". ") || undefined}
      aria-pressed={selected}
      title={[nameOf(node), node.title && node.subtitle, ...said].filter(Boolean).join("\n")}
      data-element={node.id}
      data-tone={marks.state ? stateLook(marks.state).tone : marks.active ? "running" : undefined}
      data-active={flag(marks.active)}
      data-severity={marks.faulty ? "error" : marks.severity}
      data-forced={flag(marks.forced)}
      data-changed={flag(marks.change)}
      data-offered={flag(marks.offered)}
      data-uncovered={flag(marks.covered === false)}
    >
      {(node.title || family !== "box") && <VisuallyHidden>{node.kind} </VisuallyHidden>}
      {family === "box" && <Step node={node} marks={marks} />}
      {family === "sign" && <Sign box={box} marks={marks} />}
      {family === "bar" && <Bar box={box} />}
      <Flags marks={marks} withState={family === "box"} />
      {marks.position && (
        <span className={classes.position} style={{ left: box.axis - box.x - 9 }}>
          <IconPlayerTrackNextFilled size={11} />
        </span>
      )}
    </button>
  );
});
