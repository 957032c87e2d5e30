/** Runs what is in the editor, with no plant. All that is done here is a scenario, which can be kept as a test. */
import { Button, Group, Loader, Modal, Select, Text, TextInput } from "@mantine/core";
import { IconFlask, IconPlayerPause, IconPlayerPlay } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { useCallback, useEffect, useState } from "react";
import { request } from "@/api";
import type { SlotProps } from "@/documents/slots";
import { commandLabel, STANDARD, setRehearsal } from "@/runs";
import { kindScreens } from "@/shell";
import { FormDialog, formatDuration, Loading, Mark, notify, ProblemAlert, StateBadge } from "@/ui";
import { MomentView } from "./MomentView";
import {
  expecting,
  movedBy,
  NEW_SCENARIO,
  type Scenario,
  type Simulated,
  stimulated,
  testsUrl,
} from "./model";
import classes from "./proving.module.css";
import { SimulatorPane } from "./SimulatorPane";

const TICK_MS = 250;
const SPEEDS = ["1", "10", "60", "600"];

interface Props {
  slot: SlotProps;
  test?: { name: string; scenario: Scenario };
  onClose: () => void;
}

export default function Simulator({ slot: { version, document }, test, onClose }: Props) {
  const [scenario, setScenario] = useState(test?.scenario ?? NEW_SCENARIO);
  const [playing, setPlaying] = useState(false);
  const [speed, setSpeed] = useState("10");
  const [checked, setChecked] = useState<string[]>([]);
  const [saving, setSaving] = useState(false);
  const { data, error, isFetching } = useQuery({
    queryKey: ["simulation", version.id, scenario],
    queryFn: ({ signal }) =>
      request<Simulated>("POST", "/api/v1/simulations/", { body: { content: document, scenario }, signal }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  // A step that cannot be simulated leaves the last one that could on the screen, and can be taken back.
  const [good, setGood] = useState<{ moment: Simulated; scenario: Scenario }>();
  if (data && !isFetching && (data !== good?.moment || scenario !== good.scenario))
    setGood({ moment: data, scenario });
  const moment = data ?? good?.moment;
  const settled = data !== undefined && !isFetching;
  const over = Boolean(error) || moment?.run.status === "finished";
  const advance = useCallback(
    (ms: number) => setScenario((old) => movedBy(old, Math.ceil(ms / old.cycle_ms))),
    [],
  );
  const stimulate = useCallback(
    (stimulus: Record<string, unknown>) => setScenario((old) => stimulated(old, stimulus)),
    [],
  );
  const send = useCallback(
    async (command: string, args = {}) => {
      stimulate({ ...args, command });
      return true;
    },
    [stimulate],
  );

  useEffect(() => {
    setRehearsal(({ expected_state: _, ...command }) => stimulate(command));
    return () => setRehearsal(undefined);
  }, [stimulate]);
  useEffect(() => {
    if (over) setPlaying(false);
    if (!playing || isFetching) return;
    const timer = setTimeout(() => advance(TICK_MS * Number(speed)), TICK_MS);
    return () => clearTimeout(timer);
  }, [playing, isFetching, over, speed, advance]);

  const commands = (kindScreens(version.kind)?.commands ?? STANDARD).filter((name) =>
    moment?.run.allowed.includes(name),
  );
  const title = (
    <Group gap="xs">
      {t("Simulating {{name}}", { name: version.name })}
      <Mark tone="forced" icon={IconFlask}>
        {t("Simulation: no plant")}
      </Mark>
      {moment && <StateBadge state={moment.run.state} />}
    </Group>
  );
  return (
    <Modal
      opened
      fullScreen
      title={title}
      closeOnEscape={false}
      onClose={onClose}
      classNames={{ content: classes.screen, body: classes.screenBody }}
    >
      <Group gap="xs">
        <Button
          miw={96}
          disabled={over}
          leftSection={playing ? <IconPlayerPause size={15} /> : <IconPlayerPlay size={15} />}
          onClick={() => setPlaying(!playing)}
        >
          {playing ? t("Freeze") : t("Run")}
        </Button>
        <Select
          w={84}
          aria-label={t("Speed")}
          allowDeselect={false}
          value={speed}
          onChange={(value) => value && setSpeed(value)}
          data={SPEEDS.map((value) => ({ value, label: `× ${value}` }))}
        />
        <Button.Group>
          <Button
            variant="default"
            disabled={scenario.scans === 1}
            onClick={() => setScenario(movedBy(scenario, -1))}
          >
            {t("Scan back")}
          </Button>
          <Button
            variant="default"
            disabled={Boolean(error)}
            onClick={() => setScenario(movedBy(scenario, 1))}
          >
            {t("One scan")}
          </Button>
          {[1000, 60_000, 3_600_000].map((ms) => (
            <Button key={ms} variant="default" disabled={Boolean(error)} onClick={() => advance(ms)}>
              + {formatDuration(ms)}
            </Button>
          ))}
        </Button.Group>
        <Text c="dimmed" miw={150}>
          {t("Scan {{scan}}", { scan: scenario.scans })} ·{" "}
          {formatDuration((scenario.scans - 1) * scenario.cycle_ms)}
        </Text>
        <Loader size="xs" aria-hidden style={{ visibility: isFetching && !playing ? "visible" : "hidden" }} />
        <Button.Group flex={1}>
          {commands.map((name) => (
            <Button key={name} variant="default" onClick={() => send(name)}>
              {commandLabel(name)}
            </Button>
          ))}
        </Button.Group>
        <Button variant="default" disabled={over} onClick={() => stimulate({ restart: true })}>
          {t("Crash the runtime")}
        </Button>
        <Button variant="default" onClick={() => setScenario({ ...scenario, scans: 1, stimuli: [] })}>
          {t("Begin again")}
        </Button>
        <Button
          variant="default"
          disabled={!settled}
          onClick={() => moment && setScenario(expecting(scenario, moment, checked))}
        >
          {t("Expect this")}
        </Button>
        {version.actions.includes("save") && (
          <Button variant="default" disabled={!settled || playing} onClick={() => setSaving(true)}>
            {t("Save as test")}
          </Button>
        )}
      </Group>
      {error && (
        <Group gap="xs" wrap="nowrap">
          <div style={{ flex: 1 }}>
            <ProblemAlert problem={error} />
          </div>
          {good && (
            <Button variant="default" flex="none" onClick={() => setScenario(good.scenario)}>
              {t("Take it back")}
            </Button>
          )}
        </Group>
      )}
      <div className={classes.split}>
        {moment ? (
          <MomentView moment={moment} send={send} />
        ) : (
          <div className={classes.moment}>{!error && <Loading />}</div>
        )}
        <SimulatorPane
          moment={moment}
          scenario={scenario}
          onScenario={setScenario}
          stimulate={stimulate}
          checked={checked}
          onChecked={setChecked}
        />
      </div>
      {saving && moment && (
        <FormDialog
          title={t("Save as test")}
          initial={{ name: test?.name ?? "" }}
          onClose={() => setSaving(false)}
          onSubmit={async ({ name }) => {
            const ends = scenario.stimuli.some((each) => each.expect && each.scan === scenario.scans);
            const body = { name, scenario: ends ? scenario : expecting(scenario, moment, checked) };
            await request("POST", testsUrl(version.id), { body });
            notify(t("The test is saved, and runs at each save of the document."));
          }}
        >
          {(form) => (
            <TextInput
              label={t("Name")}
              description={t(
                "The test expects the present state, steps and ticked values at its end. One of the same name is replaced.",
              )}
              data-autofocus
              {...form.getInputProps("name")}
            />
          )}
        </FormDialog>
      )}
    </Modal>
  );
}
