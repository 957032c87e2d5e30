import { Anchor, Button, Text } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { type Schema, useAll } from "@/api";
import type { RunSummary } from "@/runs";
import { Empty, Loaded, Panel, StateBadge, TagValue } from "@/ui";
import classes from "./overview.module.css";

type Tile = Schema<"UnitTile">;

export function UnitTiles({ runs }: { runs: RunSummary[] }) {
  const tiles = useAll<Tile>("/api/v1/overview/units/", ["unit", "tag"]);
  const start = (
    <Button component={Link} to="/stations" variant="default">
      {t("Go to stations")}
    </Button>
  );
  return (
    <Panel title={t("Units")}>
      <Loaded query={tiles}>
        {(units) =>
          units.length === 0 ? (
            <Empty title={t("No units yet")} action={start}>
              {t("An engineer adds a station, binds its tags, and defines a unit with its phases.")}
            </Empty>
          ) : (
            <div className={classes.tiles}>
              {units.map((unit) => (
                <UnitTile
                  key={unit.id}
                  unit={unit}
                  holder={runs.find((run) => run.units.includes(unit.name))}
                />
              ))}
            </div>
          )
        }
      </Loaded>
    </Panel>
  );
}

function UnitTile({ unit, holder }: { unit: Tile; holder?: RunSummary }) {
  return (
    <div className={classes.tile} data-busy={Boolean(holder) || undefined}>
      <div className={classes.line}>
        <Anchor component={Link} to={`/units/${unit.id}`} fw={600} c="inherit" truncate>
          {unit.name}
        </Anchor>
        {holder ? <StateBadge state={holder.state} /> : <Text c="dimmed">{t("Free")}</Text>}
      </div>
      <div className={classes.line}>
        {holder ? (
          <Anchor component={Link} to={`/runs/${holder.id}`} truncate>
            {holder.name}
          </Anchor>
        ) : (
          <Text c="dimmed" truncate>
            {unit.description}
          </Text>
        )}
      </div>
      {unit.values.map(({ name, tag, unit: measure, type }) => (
        <div key={name} className={classes.line}>
          <Text c="dimmed" truncate>
            {name}
          </Text>
          <TagValue tag={tag} unit={measure} type={type} decimals={type.endsWith("REAL") ? 1 : undefined} />
        </div>
      ))}
    </div>
  );
}
