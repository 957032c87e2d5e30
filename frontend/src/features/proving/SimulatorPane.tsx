import { Alert, Checkbox, JsonInput, Switch, Tabs, Text, TextInput } from "@mantine/core";
import { IconExclamationMark } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import type { Value } from "@/api";
import { actionLabel } from "@/shell";
import { IconButton, matches } from "@/ui";
import { type Scenario, type Simulated, whole } from "./model";
import classes from "./proving.module.css";

const MOST_ROWS = 200;

interface Props {
  moment?: Simulated;
  scenario: Scenario;
  onScenario: (scenario: Scenario) => void;
  stimulate: (stimulus: Record<string, unknown>) => void;
  checked: string[];
  onChecked: (names: string[]) => void;
}

export function SimulatorPane(props: Props) {
  const { moment, scenario, onScenario } = props;
  const remarks = [...(moment?.refusals ?? []), ...(moment?.failures ?? [])];
  return (
    <Tabs defaultValue="values" className={classes.pane} keepMounted={false}>
      {remarks.map((text) => (
        <Alert key={text} color="yellow" p="xs">
          {text}
        </Alert>
      ))}
      <Tabs.List>
        <Tabs.Tab value="values">{t("Values")}</Tabs.Tab>
        <Tabs.Tab value="events">{t("Events")}</Tabs.Tab>
        <Tabs.Tab value="scenario">{t("Scenario")}</Tabs.Tab>
      </Tabs.List>
      <Tabs.Panel value="values" className={classes.paneBody}>
        {moment && <Values {...props} moment={moment} />}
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
        <JsonInput
          key={JSON.stringify(scenario)}
          label={t("As phaseline simulate reads it")}
          description={t("Changes apply when you leave the field.")}
          validationError={t("This is no valid JSON.")}
          autosize
          defaultValue={JSON.stringify(scenario, null, 1)}
          onBlur={(event) => {
            try {
              onScenario(whole(JSON.parse(event.currentTarget.value)));
            } catch {
              // The field shows it.
            }
          }}
        />
      </Tabs.Panel>
    </Tabs>
  );
}

function Values({ moment, stimulate, checked, onChecked }: Props & { moment: Simulated }) {
  const [filter, setFilter] = useState("");
  const rows = moment.values.filter(({ name }) => matches(filter, name));
  return (
    <>
      <TextInput
        aria-label={t("Filter")}
        placeholder={t("Filter")}
        value={filter}
        onChange={(event) => setFilter(event.currentTarget.value)}
      />
      <Text c="dimmed" size="xs" my={4}>
        {t("A value that you set acts in the next scan. Tick those that a test should check.")}
      </Text>
      {rows.slice(0, MOST_ROWS).map(({ name, value, tag }) => {
        const bad = tag !== null && moment.tags[tag]?.quality !== "good";
        return (
          <div key={name} className={classes.value}>
            <Checkbox
              label={name}
              checked={checked.includes(name)}
              onChange={() =>
                onChecked(
                  checked.includes(name) ? checked.filter((each) => each !== name) : [...checked, name],
                )
              }
            />
            <ValueInput name={name} value={value} onSet={(given) => stimulate({ set: { [name]: given } })} />
            {tag !== null && (
              <IconButton
                label={bad ? t("Make {{name}} good again", { name }) : t("Make {{name}} bad", { name })}
                icon={IconExclamationMark}
                variant={bad ? "filled" : "subtle"}
                onClick={() => stimulate({ quality: { [name]: bad ? "good" : "bad" } })}
              />
            )}
          </div>
        );
      })}
      {rows.length > MOST_ROWS && <Text c="dimmed">{t("Filter to see the others.")}</Text>}
    </>
  );
}

function typed(text: string, old: Value | null): Value {
  if (typeof old === "string") return text;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  const number = Number(text.replace(",", "."));
  return text.trim() && Number.isFinite(number) ? number : text;
}

function ValueInput({
  name,
  value,
  onSet,
}: {
  name: string;
  value: Value | null;
  onSet: (value: Value) => void;
}) {
  const [text, setText] = useState<string>();
  const label = t("Value of {{name}}", { name });
  if (typeof value === "boolean")
    return <Switch aria-label={label} checked={value} onChange={() => onSet(!value)} />;
  return (
    <TextInput
      aria-label={label}
      value={text ?? String(value ?? "")}
      onChange={(event) => setText(event.currentTarget.value)}
      onKeyDown={(event) => event.key === "Enter" && event.currentTarget.blur()}
      onBlur={() => {
        if (text !== undefined) onSet(typed(text, value));
        setText(undefined);
      }}
    />
  );
}
