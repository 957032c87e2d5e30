import { Anchor, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { controllersOf, useHealth, useLost } from "@/live";
import { Mark, Panel, StateBadge } from "@/ui";
import classes from "./overview.module.css";

/** Stations are named only while they are lost. */
export function Controllers() {
  const controllers = controllersOf(useHealth());
  const lost = useLost("");
  if (controllers.length === 0) return null;
  return (
    <Panel title={t("Controllers")}>
      <Stack gap="xs">
        {controllers.map(({ id, name, alive, mode, stations = {} }) => {
          const links = Object.entries(alive && !lost ? stations : {});
          const away = links.filter(([, link]) => !link.connected);
          return (
            <div key={id}>
              <div className={classes.line}>
                <Anchor component={Link} to={`/panels/${id}`} fw={600} c="inherit" truncate title={name}>
                  {name}
                </Anchor>
                {alive && !lost ? (
                  <StateBadge state={mode} />
                ) : (
                  <Mark tone="warning">{t("Unreachable")}</Mark>
                )}
              </div>
              {links.length > away.length && (
                <Text c="dimmed">
                  {t("{{count}} stations connected", {
                    count: links.length - away.length,
                    defaultValue_one: "1 station connected",
                  })}
                </Text>
              )}
              {away.map(([station]) => (
                <div key={station} className={classes.line}>
                  <Anchor component={Link} to={`/stations?search=${encodeURIComponent(station)}`} truncate>
                    {station}
                  </Anchor>
                  <Mark tone="error">{t("Not connected")}</Mark>
                </div>
              ))}
            </div>
          );
        })}
      </Stack>
    </Panel>
  );
}
