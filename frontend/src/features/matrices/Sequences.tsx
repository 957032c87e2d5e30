/** The sequences of a unit: a tree of them, beside their list, their order or the positions of one. */
import { Button, NavLink } from "@mantine/core";
import { t } from "i18next";
import { useCallback, useMemo } from "react";
import { type Schema, useGet } from "@/api";
import { versionUrl } from "@/documents/version";
import { type Field, move, numberText, parseNumber, pick } from "@/grid";
import { SeverityIcon, useParam, useSetParams } from "@/ui";
import { wordsOf } from "./codes";
import { sequenceFields } from "./fields";
import { ListView, useFoundCell } from "./ListView";
import { SequenceView } from "./MatrixViews";
import classes from "./matrices.module.css";
import * as model from "./model";
import { own, type Position, put, type Route, routesOf, type Unit } from "./model";
import { type ViewProps, widthFor } from "./parts";

type Props = ViewProps & { versionId?: number };

export function Sequences({ versionId, ...view }: Props) {
  const [[name], [order]] = [useParam("route"), useParam("order")];
  const setParams = useSetParams();
  const routes = routesOf(view.unit);
  const route = routes.find((each) => each.name === name);
  const entry = (label: string, active: boolean, params: Record<string, string>, more = {}) => (
    <NavLink
      key={JSON.stringify(params)}
      component="button"
      label={label}
      active={active}
      aria-current={active || undefined}
      onClick={() => setParams({ route: null, order: null, cell: null, ...params })}
      {...more}
    />
  );
  const faulty = ({ name: each, positions }: Route) =>
    [
      "",
      ...positions.flatMap((_, index) => [
        `/${index + 1}`,
        ...view.unit.parameters.map((parameter) => `/${index + 1}/${parameter.name}`),
      ]),
    ].some((part) => view.marks(`sequence:${each}${part}`).mark === "error");
  const branch = (each: Route) =>
    entry(
      each.label,
      each === route,
      { route: each.name },
      {
        pl: 26,
        rightSection: faulty(each) ? <SeverityIcon severity="error" /> : each.positions.length || "",
      },
    );
  return (
    <div className={classes.row}>
      <nav className={classes.tree} aria-label={t("Sequences")}>
        {entry(t("Order"), !route && Boolean(order), { order: "all" })}
        {entry(t("All sequences"), !route && !order, {})}
        {routes.filter((each) => each.sequence).map(branch)}
        <p>{t("Special sequences")}</p>
        {routes.filter((each) => !each.sequence).map(branch)}
      </nav>
      {route ? (
        <Positions key={route.name} {...view} route={route.name} />
      ) : order ? (
        <SequenceView {...view} />
      ) : (
        <SequenceList {...view} versionId={versionId} />
      )}
    </div>
  );
}

function SequenceList({ marks, focus, versionId, ...view }: Props) {
  const comparison = useGet<Schema<"Comparison">>(versionId ? versionUrl(versionId, "diff/") : null, [
    "version",
  ]).data;
  const columns = useMemo(() => {
    const elements = new Set(comparison?.changes.map((change) => change.element));
    return sequenceFields(marks, ({ name, positions }) => {
      if (!comparison?.against) return t("Never released");
      const own = [`sequence:${name}`, ...positions.map(({ step }) => `step:${step}`)];
      // Ports and settings are shared by all sequences.
      const shared = [...elements].some((element) => !element || element.startsWith("port:"));
      return shared || own.some((element) => elements.has(element)) ? t("Differs") : t("Matches");
    });
  }, [marks, comparison]);
  return (
    <ListView
      {...view}
      id="matrix-sequence-list"
      label={t("Sequences")}
      addLabel={t("Add sequence")}
      empty={t("A sequence is the order in which steps run. Add one.")}
      help={t("Choose a sequence on the left for its steps and their setpoints.")}
      list={(unit) => unit.sequences}
      columns={columns}
      add={model.addSequence}
      remove={(copy, sequence) => copy.sequences.splice(copy.sequences.indexOf(sequence), 1)}
      focus={useFoundCell(focus, view.unit.sequences)}
    />
  );
}

/** The steps of one sequence in their order, with their setpoints. */
function Positions({ marks, focus, route, ...view }: ViewProps & { route: string }) {
  const { unit } = view;
  const list = useCallback(
    (each: Unit) => routesOf(each).find(({ name }) => name === route)?.positions ?? [],
    [route],
  );
  const columns = useMemo((): Field<Position, Unit>[] => {
    const options = unit.steps.map(({ name }) => name);
    const steps = new Map(unit.steps.map((step) => [step.name, step]));
    const at = (copy: Unit, row: number) => list(copy)[row] as Position;
    return [
      {
        key: "position",
        title: t("Position"),
        width: 70,
        align: "end",
        pinned: true,
        cell: (_, row) => ({ text: String(row + 1), readOnly: true, muted: true }),
      },
      {
        key: "name",
        title: t("Step"),
        width: 200,
        fit: true,
        pinned: true,
        cell: ({ step }, row) => ({ text: step, options, ...marks(`sequence:${route}/${row + 1}`) }),
        write: (copy, row, text) => Object.assign(at(copy, row), { step: pick(options, text) }),
      },
      ...unit.parameters.map(
        ({ name, unit: measure, type }): Field<Position, Unit> => ({
          key: `setpoint:${name}`,
          title: name,
          detail: measure || model.TYPES[type],
          width: widthFor(name, 100),
          align: "end",
          cell: ({ step, setpoints }, row) => {
            const code = own(steps.get(step)?.commands, name);
            const hint = code ? wordsOf(code) : t("The step has no command for this parameter.");
            return {
              text: numberText(own(setpoints, name)),
              hint,
              tone: code && "complete",
              muted: !code,
              ...marks(`sequence:${route}/${row + 1}/${name}`),
            };
          },
          write: (copy, row, text) =>
            put(at(copy, row).setpoints, name, text ? parseNumber(text) : undefined),
        }),
      ),
    ];
  }, [unit, marks, route, list]);
  return (
    <ListView
      {...view}
      id="matrix-positions"
      label={t("Positions of {{route}}", { route })}
      addLabel={t("Add position")}
      empty={t("It has no steps. Add a position, or click its steps together under Order.")}
      list={list}
      columns={columns}
      add={(copy) =>
        model.addPosition(list(copy), copy.steps[list(copy).length % copy.steps.length]?.name ?? "")
      }
      remove={(copy, position) => list(copy).splice(list(copy).indexOf(position), 1)}
      focus={useMemo(
        () => focus && { row: Number(focus[1] ?? 1) - 1, column: focus[2] ? `setpoint:${focus[2]}` : "name" },
        [focus],
      )}
      actions={({ rows }, attempt) => (
        <Button.Group>
          {[-10, -5, -1, 1, 5, 10].map((by) => (
            <Button
              key={by}
              variant="default"
              px={8}
              aria-label={
                by < 0
                  ? t("Move up by {{count}}", { count: -by })
                  : t("Move down by {{count}}", { count: by })
              }
              onClick={() => attempt((copy) => move(list(copy), rows, by))}
            >
              {by < 0 ? `↑${-by}` : `↓${by}`}
            </Button>
          ))}
        </Button.Group>
      )}
    />
  );
}
