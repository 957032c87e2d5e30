/** One element of a running chart, with live values. */
import { Anchor, Button, Group, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useMemo } from "react";
import { request } from "@/api";
import { NO_RUN } from "@/runs";
import { StEditor } from "@/st";
import { Facts, Mark, Section, useSetParams } from "@/ui";
import { Logic } from "../logic/Logic";
import { blockId, labelOf, type Rung } from "../model/types";
import { StepCard } from "./StepCard";
import { callsOf, type View } from "./view";

/** The feed carries the logic of active steps and their transitions; any other is asked for. */
function LiveLogic({ view, id }: { view: View; id: string }) {
  const fed = view.logic(id);
  const asked = useQuery({
    queryKey: ["chart-logic", view.run.id, view.within + id],
    queryFn: ({ signal }) =>
      request<Rung[]>("GET", `/api/v1/charts/${view.run.id}/logic/`, {
        query: { element: view.within + id },
        signal,
      }),
    enabled: !fed && view.run.status === "running" && view.run.id !== NO_RUN,
    refetchInterval: 1000,
    gcTime: 0,
  });
  const rungs = fed ?? (asked.isError ? undefined : asked.data);
  return rungs && rungs.length > 0 && <Logic rungs={rungs} />;
}

export function Detail({ view, id }: { view: View; id: string }) {
  const { chart } = view;
  const setParams = useSetParams();
  const step = chart.steps.find((each) => each.id === id);
  const transition = chart.transitions.find((each) => each.id === id);
  const liveValue = useMemo(() => {
    const values = view.values();
    return (path: string) => values.get(path.toLowerCase());
  }, [view]);
  const code = (label: string, value: string, singleLine = false) =>
    value && (
      <StEditor
        label={label}
        value={value}
        singleLine={singleLine}
        readOnly
        findings={[]}
        liveValue={liveValue}
        maxHeight="40vh"
      />
    );
  const comment = (step ?? transition)?.comment;
  const selections = { SetStep: t("Make it the only active step"), AddStep: t("Add"), ClearStep: t("Clear") };
  const on = (name: string) => view.state?.actions.some((each) => each.toLowerCase() === name.toLowerCase());
  return (
    <Stack gap="sm">
      {comment && <Text c="dimmed">{comment}</Text>}
      {step && view.can("SetStep") && (
        <Group gap="xs">
          {Object.entries(selections).map(([command, label]) => (
            <Button
              key={command}
              variant="default"
              disabled={command !== "SetStep" && (command === "AddStep") === Boolean(view.visit(id))}
              onClick={() => view.sendOwn(command, { step: id }, labelOf(chart, id))}
            >
              {label}
            </Button>
          ))}
        </Group>
      )}
      {step && <StepCard view={view} step={step} />}
      {step &&
        callsOf(chart, step).map((name) => (
          <Anchor
            key={name}
            component="button"
            ta="start"
            onClick={() => setParams({ chart: name, element: null, lane: null, detail: null })}
          >
            {t("Open {{name}}", { name })}
          </Anchor>
        ))}
      {transition && code(t("Condition"), transition.condition || "TRUE", true)}
      {step && code(t("Body"), step.body)}
      <LiveLogic view={view} id={id} />
      {step && step.actions.length > 0 && (
        <Section title={t("Actions")}>
          <Facts
            rows={step.actions.map(({ action, qualifier, duration }) => [
              `${qualifier} ${duration} ${action}`,
              <Mark key="state" tone={on(action) ? "running" : "idle"}>
                {on(action) ? t("On") : t("Off")}
              </Mark>,
            ])}
          />
          {chart.actions
            .filter((action) =>
              step.actions.some((each) => each.action.toLowerCase() === action.name.toLowerCase()),
            )
            .map((action) => (
              <div key={action.name}>{code(action.name, action.body)}</div>
            ))}
        </Section>
      )}
      {chart.blocks
        .filter((block) => step && (block.all_steps || block.steps.includes(id)))
        .map((block) => (
          <Section
            key={block.letter}
            title={`${t("Shared block {{letter}}", { letter: block.letter })} ${block.title}`}
          >
            {code(t("Body"), block.body)}
            <LiveLogic view={view} id={blockId(block)} />
          </Section>
        ))}
    </Stack>
  );
}
