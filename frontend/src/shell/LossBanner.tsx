import { IconPlugConnectedX } from "@tabler/icons-react";
import { t } from "i18next";
import { controllersOf, type Health, useHealth } from "@/live/health";
import { useServerLost } from "@/live/hooks";
import { told } from "@/locales";
import classes from "./shell.module.css";

function losses(health: Health): [string, string][] {
  if (health.feed === false) {
    return [[t("The live feed is lost."), t("Values are the last ones seen. It reconnects by itself.")]];
  }
  return controllersOf(health).flatMap((controller): [string, string][] => {
    if (!controller.alive) {
      return [
        [
          t("The runtime of controller {{name}} is lost.", { name: controller.name }),
          t("Its values are the last ones seen, and it takes no commands."),
        ],
      ];
    }
    const found = Object.entries(controller.stations ?? {})
      .filter(([, station]) => station.used !== false && !station.connected)
      .map(([name, station]): [string, string] => [
        t("The connection to station {{name}} is lost.", { name }),
        told(station.reason ?? ""),
      ]);
    return controller.problem
      ? [[t("Controller {{name}}:", { name: controller.name }), told(controller.problem)], ...found]
      : found;
  });
}

/** Names what is lost: the server, a runtime or a PLC. */
export function LossBanner() {
  const health = useHealth();
  const lines: [string, string][] = useServerLost()
    ? [
        [
          t("The connection to the server is lost."),
          t("Values are the last ones seen, and commands are off. It reconnects by itself."),
        ],
      ]
    : losses(health);
  return (
    <div role="alert" className={classes.losses} data-testid="loss-banner">
      {lines.map(([what, effect]) => (
        <div key={what} className={classes.loss}>
          <IconPlugConnectedX size={17} />
          <span>
            <b>{what}</b> {effect}
          </span>
        </div>
      ))}
    </div>
  );
}
