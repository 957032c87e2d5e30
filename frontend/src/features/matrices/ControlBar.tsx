import {
  Anchor,
  Button,
  Group,
  Menu,
  NativeSelect,
  NumberInput,
  SegmentedControl,
  Switch,
  Text,
} from "@mantine/core";
import { IconChevronDown, IconPlayerPlay } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { Link } from "react-router";
import { useAll } from "@/api";
import { NO_RUN, type Run } from "@/runs";
import type { LiveProps } from "@/shell";
import { Age, Mark, stateLook } from "@/ui";
import classes from "./matrices.module.css";
import type { Unit } from "./model";
import type { View } from "./view";

const WARNINGS: Record<string, string> = {
  StepOverrun: t("Step overrun"),
  UnitOverrun: t("Unit overrun"),
  JumpError: t("Jump error"),
  ArchiveError: t("Records not stored"),
  ParameterError: t("Parameter tag wrong"),
  ConnectionLost: t("Connection lost"),
};
const RARE: Record<string, string> = {
  Complete: t("Complete now"),
  "Ready to complete": t("Ready to complete"),
  EmergencyReset: t("Emergency reset"),
};

interface Props extends LiveProps<Unit> {
  facts: NonNullable<View["unit"]>;
  step: View["step"];
  chosen: string;
  onChoose: (name: string) => void;
  say: (text: string) => string;
  children: ReactNode;
}

function OtherUnits({ id }: { id: number }) {
  const runs = useAll<Run>("/api/v1/runs/", ["run"], { kind: "unit-sequence", open: true }).data ?? [];
  const others = runs.filter((run) => run.id !== id);
  return (
    others.length > 0 && (
      <>
        <Menu.Label>{t("Other units")}</Menu.Label>
        {others.map((run) => (
          <Menu.Item
            key={run.id}
            component={Link}
            to={`/runs/${run.id}`}
            rightSection={stateLook(run.state).label}
          >
            {run.unit}
          </Menu.Item>
        ))}
      </>
    )
  );
}

/** The sequence to start or the one that runs, the modes, and the rarer commands. */
export function ControlBar({
  run,
  spec,
  send,
  can,
  stale,
  facts,
  step,
  chosen,
  onChoose,
  say,
  children,
}: Props) {
  const [batch, setBatch] = useState<number | string>("");
  const automatic = run.flags.includes("Automatic");
  // In Automatic, all that moves the unit on must come from outside.
  const mayMove = (command: string) => can(command) && !automatic;
  const single = run.flags.includes("SingleStep");
  const offered = spec.document.sequences.filter((sequence) => !sequence.hidden);
  const batchInput = (
    <NumberInput
      w={150}
      hideControls
      allowDecimal={false}
      allowNegative={false}
      aria-label={t("Batch ID")}
      placeholder={t("Batch ID (optional)")}
      value={batch}
      onChange={setBatch}
    />
  );
  const give = async (command: string, args = {}) =>
    (await send(command, { ...args, batch: batch || undefined })) && setBatch("");

  return (
    <Group justify="space-between" gap="xs" className={classes.bar}>
      <Group gap="sm">
        {facts.sequence ? (
          <>
            <Text fw={600}>{say(facts.sequence)}</Text>
            {facts.batch > 0 && run.id !== NO_RUN && (
              <Anchor component={Link} underline="always" to={`/unit-reports/${facts.batch}`}>
                {t("Batch ID {{id}}", { id: facts.batch })}
              </Anchor>
            )}
            {facts.started_ms !== null && !stale && (
              <Text c="dimmed">
                {t("Total time")} <Age since={facts.started_ms + run.clock_offset} />
              </Text>
            )}
            {run.state === "Held" && (
              <Button
                leftSection={<IconPlayerPlay size={15} />}
                disabled={!mayMove("Resume")}
                onClick={() => send("Resume")}
              >
                {t("Resume")}
              </Button>
            )}
            {run.state === "Held" && automatic && (
              <Text c="dimmed">{t("In Automatic it is resumed from outside.")}</Text>
            )}
            {spec.document.settings.batch_source === "external" && can("SetBatchId") && (
              <>
                {batchInput}
                <Button disabled={!batch} onClick={() => give("SetBatchId")}>
                  {t("Set batch ID")}
                </Button>
              </>
            )}
          </>
        ) : (
          <>
            <NativeSelect
              aria-label={t("Sequence")}
              data={offered.map(({ name }) => ({ value: name, label: say(name) }))}
              value={chosen}
              onChange={(event) => onChoose(event.currentTarget.value)}
            />
            {batchInput}
            <Button
              leftSection={<IconPlayerPlay size={15} />}
              disabled={!mayMove("Start")}
              onClick={() => give("Start", { sequence: chosen })}
            >
              {t("Start")}
            </Button>
            {automatic && <Text c="dimmed">{t("In Automatic it is started from outside.")}</Text>}
          </>
        )}
        {run.flags.map(
          (flag) =>
            WARNINGS[flag] && (
              <Mark key={flag} tone="error">
                {WARNINGS[flag]}
              </Mark>
            ),
        )}
      </Group>
      <Group gap="sm">
        {children}
        <SegmentedControl
          aria-label={t("Mode")}
          readOnly={!can(automatic ? "Manual" : "Automatic")}
          value={automatic ? "Automatic" : "Manual"}
          onChange={(mode) => send(mode)}
          data={[
            { value: "Manual", label: t("Manual") },
            { value: "Automatic", label: t("Automatic") },
          ]}
        />
        <Switch
          label={t("Single step")}
          disabled={!can("SingleStep")}
          checked={single}
          onChange={() => send("SingleStep", { on: !single })}
        />
        {single && (
          <Button
            variant="default"
            disabled={!mayMove("Continue") || !step?.can_end}
            onClick={() => send("Continue", { visit: step?.visit })}
          >
            {t("Continue")}
          </Button>
        )}
        <Menu position="bottom-end">
          <Menu.Target>
            <Button variant="default" rightSection={<IconChevronDown size={15} />}>
              {t("More")}
            </Button>
          </Menu.Target>
          <Menu.Dropdown>
            {Object.entries(RARE).map(([command, label]) => (
              <Menu.Item
                key={command}
                disabled={!(command === "EmergencyReset" ? can : mayMove)(command)}
                onClick={() => send(command)}
              >
                {label}
              </Menu.Item>
            ))}
            {run.id !== NO_RUN && <OtherUnits id={run.id} />}
          </Menu.Dropdown>
        </Menu>
      </Group>
    </Group>
  );
}
