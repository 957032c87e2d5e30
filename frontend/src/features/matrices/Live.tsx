import { Button, Group, SegmentedControl, Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { Split } from "@/grid";
import { NO_RUN } from "@/runs";
import type { LiveProps } from "@/shell";
import { Loading, useParam } from "@/ui";
import { ControlBar } from "./ControlBar";
import { JumpView, SequenceView, StepView } from "./MatrixViews";
import classes from "./matrices.module.css";
import { routesOf, type Unit } from "./model";
import { NO_MARKS } from "./parts";
import { ReportTable } from "./ReportList";
import { RunView } from "./RunView";
import { translator, type View } from "./view";

const OTHER_VIEWS = { matrix: StepView, sequences: SequenceView, jumps: JumpView };

export default function Live(props: LiveProps<Unit>) {
  const { run, spec, send, can } = props;
  const [unit, view] = [spec.document, props.view as unknown as View];
  const [shown, setShown] = useParam("view", "run");
  const offered = unit.sequences.filter((sequence) => !sequence.hidden);
  const [chosen, choose] = useParam("sequence", offered[0]?.name);
  const routes = useMemo(() => routesOf(unit), [unit]);
  const say = useMemo(() => translator(unit), [unit]);
  if (!view.unit) return <Loading />;

  // An empty special sequence passes in one cycle: the matrix stays on the main one.
  const name = view.step ? view.unit.route : view.unit.sequence || chosen;
  const route = routes.find((each) => each.name === name) ?? routes[0];
  const Other = OTHER_VIEWS[shown as keyof typeof OTHER_VIEWS];
  const { step } = view;

  return (
    <div className={classes.column}>
      <ControlBar {...props} facts={view.unit} step={step} chosen={chosen} onChoose={choose} say={say}>
        <SegmentedControl
          aria-label={t("View")}
          value={shown}
          onChange={setShown}
          data={[
            { value: "run", label: t("Run") },
            { value: "sequences", label: t("Sequences") },
            { value: "matrix", label: t("Matrix") },
            { value: "jumps", label: t("Jumps") },
            { value: "reports", label: t("Reports"), disabled: run.id === NO_RUN },
          ]}
        />
      </ControlBar>
      {step?.request && (
        <Group role="alert" justify="space-between" className={`${classes.bar} ${classes.request}`}>
          <Text fw={600} flex={1}>
            {say(step.request)}
          </Text>
          <Button disabled={!can("Acknowledge")} onClick={() => send("Acknowledge", { visit: step.visit })}>
            {t("Acknowledge")}
          </Button>
        </Group>
      )}
      {shown === "reports" ? (
        <ReportTable run={run.id} />
      ) : (
        <Split>
          {Other ? (
            <Other unit={unit} marks={NO_MARKS} operator />
          ) : (
            route && <RunView {...props} live={view} route={route} say={say} />
          )}
        </Split>
      )}
    </div>
  );
}
