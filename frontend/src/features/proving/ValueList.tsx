import { Checkbox, Switch, Text, TextInput } from "@mantine/core";
import { IconExclamationMark } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import type { Value } from "@/api";
import { formatValue, IconButton, Mark, matches, ValueInput } from "@/ui";
import type { Moment } from "./model";
import classes from "./proving.module.css";

const MOST_ROWS = 200;

type Row = Moment["values"][number] & { bad: boolean };

function Filtered(props: { moment: Moment; hint: string; children: (row: Row) => ReactNode }) {
  const { moment } = props;
  const [filter, setFilter] = useState("");
  // The plant's values come first: a document waits for those, not for its own.
  const rows = moment.values
    .filter(({ name }) => matches(filter, name))
    .sort((a, b) => Number(a.tag === null) - Number(b.tag === null));
  return (
    <>
      <TextInput
        aria-label={t("Filter")}
        placeholder={t("Filter")}
        value={filter}
        onChange={(event) => setFilter(event.currentTarget.value)}
      />
      <Text c="dimmed" size="xs" my={4}>
        {props.hint}
      </Text>
      {rows.slice(0, MOST_ROWS).map((row) => (
        <div key={row.name} className={classes.value}>
          {props.children({ ...row, bad: row.tag !== null && moment.tags[row.tag]?.quality !== "good" })}
        </div>
      ))}
      {rows.length > MOST_ROWS && <Text c="dimmed">{t("Filter to see the others.")}</Text>}
    </>
  );
}

export function PastValues({ moment }: { moment: Moment }) {
  return (
    <Filtered moment={moment} hint={t("As the run last saw them.")}>
      {({ name, value, bad }) => (
        <>
          <span>{name}</span>
          {bad ? <Mark tone="warning">{t("Bad")}</Mark> : <b>{formatValue(value)}</b>}
        </>
      )}
    </Filtered>
  );
}

export interface Setting {
  stimulate: (stimulus: Record<string, unknown>) => void;
  checked: string[];
  onChecked: (names: string[]) => void;
}

export function SimulatedValues({ moment, stimulate, checked, onChecked }: Setting & { moment: Moment }) {
  const hint = t("A value that you set acts in the next scan. Tick those that a test should check.");
  return (
    <Filtered moment={moment} hint={hint}>
      {({ name, value, tag, bad }) => (
        <>
          <Checkbox
            label={name}
            checked={checked.includes(name)}
            onChange={() =>
              onChecked(checked.includes(name) ? checked.filter((each) => each !== name) : [...checked, name])
            }
          />
          <Setter name={name} value={value} onSet={(given) => stimulate({ set: { [name]: given } })} />
          {tag === null ? (
            <span className={classes.noQuality} />
          ) : (
            <IconButton
              label={bad ? t("Make {{name}} good again", { name }) : t("Make {{name}} bad", { name })}
              icon={IconExclamationMark}
              variant={bad ? "filled" : "subtle"}
              onClick={() => stimulate({ quality: { [name]: bad ? "good" : "bad" } })}
            />
          )}
        </>
      )}
    </Filtered>
  );
}

/** What is typed counts on Enter or on leaving the field, since each setting takes a scan. */
function Setter({
  name,
  value,
  onSet,
}: {
  name: string;
  value: Value | null;
  onSet: (value: Value) => void;
}) {
  const [typed, setTyped] = useState<Value | null>();
  const label = t("Value of {{name}}", { name });
  function finish() {
    if (typed != null) onSet(typed);
    setTyped(undefined);
  }
  return (
    <form
      className={classes.setter}
      onBlur={finish}
      onSubmit={(event) => {
        event.preventDefault();
        finish();
      }}
    >
      {typeof value === "boolean" ? (
        <Switch aria-label={label} checked={value} onChange={() => onSet(!value)} />
      ) : (
        <ValueInput
          aria-label={label}
          type={typeof value === "string" ? "string" : "numeric"}
          value={typed === undefined ? value : typed}
          onChange={setTyped}
        />
      )}
    </form>
  );
}
