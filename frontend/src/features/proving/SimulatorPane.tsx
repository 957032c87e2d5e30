import { Alert, Tabs, Text, Textarea } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { told } from "@/locales";
import { actionLabel } from "@/shell";
import { readScenario, type Scenario, type Simulated } from "./model";
import classes from "./proving.module.css";
import { type Setting, SimulatedValues } from "./ValueList";

interface Props extends Setting {
  moment?: Simulated;
  scenario: Scenario;
  onScenario: (scenario: Scenario) => void;
}

export function SimulatorPane(props: Props) {
  const { moment, scenario, onScenario } = props;
  const remarks = [...(moment?.refusals ?? []), ...(moment?.failures ?? [])];
  return (
    <Tabs defaultValue="values" className={classes.pane} keepMounted={false}>
      {remarks.map((text) => (
        <Alert key={text} color="yellow" p="xs" flex="none">
          {told(text)}
        </Alert>
      ))}
      <Tabs.List>
        <Tabs.Tab value="values">{t("Values")}</Tabs.Tab>
        <Tabs.Tab value="events">{t("Events")}</Tabs.Tab>
        <Tabs.Tab value="scenario">{t("Scenario")}</Tabs.Tab>
      </Tabs.List>
      <Tabs.Panel value="values" className={classes.paneBody}>
        {moment && <SimulatedValues {...props} moment={moment} />}
      </Tabs.Panel>
      <Tabs.Panel value="events" className={classes.paneBody} tabIndex={0}>
        {moment?.events.toReversed().map(({ scan, action, object }, index) => (
          <div key={`${scan}/${index}`}>
            <Text span c="dimmed">
              {scan}
            </Text>{" "}
            {object} · {actionLabel(action)}
          </div>
        ))}
      </Tabs.Panel>
      <Tabs.Panel value="scenario" className={classes.paneBody}>
        <ScenarioText key={JSON.stringify(scenario)} scenario={scenario} onScenario={onScenario} />
      </Tabs.Panel>
    </Tabs>
  );
}

function ScenarioText({ scenario, onScenario }: Pick<Props, "scenario" | "onScenario">) {
  const [error, setError] = useState<string>();
  return (
    <Textarea
      label={t("As phaseline simulate reads it")}
      description={t("Changes apply when you leave the field.")}
      autosize
      spellCheck={false}
      classNames={{ input: classes.scenario }}
      inputWrapperOrder={["label", "description", "error", "input"]}
      defaultValue={JSON.stringify(scenario, null, 1)}
      error={error}
      onBlur={(event) => {
        try {
          onScenario(readScenario(event.currentTarget.value));
          setError(undefined);
        } catch (failure) {
          setError((failure as Error).message);
        }
      }}
    />
  );
}
