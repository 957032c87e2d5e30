import { Alert, Button, Checkbox, Group, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { controllersOf, useHealth, useNow } from "@/live";
import { told } from "@/locales";
import { Facts, formatNumber, Mark, Panel } from "@/ui";
import { useCommands } from "./commands";
import classes from "./controller.module.css";
import { type Controller, clockText, type Light, type Online, type View } from "./model";

const LIGHTS: Record<string, [tone: string, meaning: string]> = {
  ON: ["running", t("Started")],
  INTF: ["error", t("Time, program or access error")],
  EXTF: ["error", t("Failed station or bad tag")],
  BUSF: ["error", t("Failed station")],
  RUN: ["running", t("Tasks execute")],
  STOP: ["stopped", t("Outputs are safe")],
};
const STATES: Record<Light, string> = {
  off: t("off"),
  on: t("on"),
  slow: t("flashing slowly"),
  fast: t("flashing"),
};
const POSITIONS: Record<View["selector"], string> = {
  "RUN-P": t("Runs; engineering may change it"),
  RUN: t("Runs; engineering only reads"),
  STOP: t("Stopped"),
};
export const STANDS = t(
  "Its outputs take their safe values, and every batch and sequence of this controller stands.",
);

function Lights({ online }: { online: Online }) {
  return (
    <ul className={classes.lights} aria-label={t("Indicators")}>
      {Object.entries(LIGHTS).map(([name, [tone, meaning]]) => {
        const light = online.lost ? undefined : online.view.indicators[name];
        return (
          <li key={name} data-tone={tone} data-light={light ?? "off"}>
            <span role="img" aria-label={`${name}: ${light ? STATES[light] : t("unknown")}`} />
            <b>{name}</b> {meaning}
          </li>
        );
      })}
    </ul>
  );
}

export function Operating({
  controller,
  online,
}: {
  controller: Pick<Controller, "id" | "name">;
  online: Online;
}) {
  const { view, mode } = online;
  const { can, permitted, send, sendIfSure } = useCommands(online);
  const [cold, setCold] = useState(false);
  const stations = controllersOf(useHealth()).find((each) => each.id === controller.id)?.stations ?? {};
  const now = useNow();
  const name = controller.name;
  const notice = view.reset_required
    ? t("A memory reset is required.")
    : told(online.waiting[0]?.reason) ||
      (view.loaded ? "" : `${t("The memory is empty")}. ${t("Choose Change version to load a program.")}`);

  async function select(position: string) {
    if (position === "STOP" && mode !== "STOP") {
      const question = { title: t("Stop {{name}}?", { name }), effect: STANDS, action: t("Stop") };
      return sendIfSure("Select", question, { position });
    }
    await send("Select", { position, cold });
    setCold(false);
  }

  return (
    <Panel title={t("Operating panel")}>
      <Stack gap="sm">
        {notice && (
          <Alert color={view.fault ? "red" : "gray"} p="xs">
            {notice}
          </Alert>
        )}
        <Lights online={online} />
        <fieldset className={classes.selector}>
          <legend>{t("Selector")}</legend>
          {Object.entries(POSITIONS).map(([position, meaning]) => (
            <Group key={position} gap="xs" wrap="nowrap">
              <Button
                w={84}
                variant={position === view.selector ? "filled" : "default"}
                aria-pressed={position === view.selector}
                className={classes.position}
                disabled={!can("Select")}
                onClick={() => select(position)}
              >
                {position}
              </Button>
              <Text c="dimmed" size="xs">
                {meaning}
              </Text>
            </Group>
          ))}
          {mode === "STOP" && can("Select") && (
            <Checkbox
              label={t("Cold restart: retained values are lost")}
              checked={cold}
              onChange={(event) => setCold(event.currentTarget.checked)}
            />
          )}
        </fieldset>
        <Facts
          rows={[
            [t("Last change"), told(view.last_change)],
            [t("Cycle"), mode === "RUN" && `${formatNumber(view.statistics.average_ms, 1)} ms`],
            [t("Clock"), clockText(now + view.clock_offset_ms).slice(0, -4)],
            ...Object.entries(online.lost ? {} : stations).map(
              ([station, link]): [string, React.ReactNode] => [
                station,
                link.connected ? (
                  t("Connected")
                ) : (
                  <Mark key={station} tone="error">
                    {t("Lost")}
                  </Mark>
                ),
              ],
            ),
          ]}
        />
        <Group gap="xs">
          {permitted("MemoryReset") && (
            <Button
              variant="default"
              disabled={!can("MemoryReset")}
              onClick={() =>
                sendIfSure("MemoryReset", {
                  title: t("Reset the memory of {{name}}?", { name }),
                  effect: `${t("The program and all its values are deleted, retained ones too.")} ${STANDS}`,
                  action: t("Reset"),
                })
              }
            >
              {t("Memory reset")}
            </Button>
          )}
          {permitted("Shutdown") &&
            (mode === "OFF" ? (
              <Button variant="default" disabled={!can("PowerOn")} onClick={() => send("PowerOn")}>
                {t("Start controller")}
              </Button>
            ) : (
              <Button
                variant="default"
                disabled={!can("Shutdown")}
                onClick={() =>
                  sendIfSure("Shutdown", {
                    title: t("Shut {{name}} down?", { name }),
                    effect: STANDS,
                    action: t("Shut down"),
                  })
                }
              >
                {t("Shut down")}
              </Button>
            ))}
        </Group>
        {mode === "OFF" && (
          <Checkbox
            label={t("Start with its worker")}
            checked={view.start_with_worker}
            disabled={!can("StartWithWorker")}
            onChange={(event) => send("StartWithWorker", { enabled: event.currentTarget.checked })}
          />
        )}
      </Stack>
    </Panel>
  );
}
