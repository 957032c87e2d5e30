import { Anchor, SegmentedControl, Text, TextInput } from "@mantine/core";
import { useInViewport } from "@mantine/hooks";
import { IconSearch } from "@tabler/icons-react";
import { t } from "i18next";
import { memo, useState } from "react";
import { Link } from "react-router";
import { type Schema, useAll } from "@/api";
import { UNIT_TILES } from "@/features/plant/model";
import type { RunSummary } from "@/runs";
import { Loading, matches, Panel, ProblemAlert, StateBadge, TagValue, useParam } from "@/ui";
import classes from "./overview.module.css";

type Tile = Schema<"UnitTile">;

export function UnitTiles({ runs }: { runs: RunSummary[] }) {
  const { data: units = [], error, isPending } = useAll<Tile>(UNIT_TILES, ["unit", "tag"]);
  const [shown, setShown] = useParam("units", "all");
  const [linked, link] = useParam("unit");
  const [search, setSearch] = useState(linked);
  if (isPending) return <Loading />;
  if (units.length === 0) return <ProblemAlert problem={error} />;
  const holders = new Map(runs.flatMap((run) => run.units.map((unit) => [unit, run])));
  const groups = {
    all: { label: t("All"), rows: units },
    busy: { label: t("In use"), rows: units.filter((unit) => holders.has(unit.name)) },
    free: { label: t("Free"), rows: units.filter((unit) => !holders.has(unit.name)) },
  };
  const found = (groups[shown as keyof typeof groups] ?? groups.all).rows.filter((unit) =>
    matches(search, unit.name),
  );
  return (
    <Panel
      title={t("Units")}
      actions={
        <>
          <TextInput
            w={180}
            aria-label={t("Search {{list}}", { list: t("Units") })}
            placeholder={t("Search")}
            leftSection={<IconSearch size={14} />}
            value={search}
            onChange={({ currentTarget: { value } }) => {
              setSearch(value);
              link(value);
            }}
          />
          <SegmentedControl
            aria-label={t("Units to show")}
            value={shown}
            onChange={setShown}
            data={Object.entries(groups).map(([value, { label, rows }]) => ({
              value,
              label: `${label} (${rows.length})`,
            }))}
          />
        </>
      }
    >
      {found.length === 0 && <Text c="dimmed">{t("Nothing matches the filters")}</Text>}
      <div className={classes.tiles}>
        {found.map((unit) => {
          const { id, name, state } = holders.get(unit.name) ?? {};
          return <UnitTile key={unit.id} unit={unit} runId={id} runName={name} state={state} />;
        })}
      </div>
    </Panel>
  );
}

interface TileProps {
  unit: Tile;
  runId?: number;
  runName?: string;
  state?: string;
}

/** Of hundreds of tiles, only those in view follow their values. */
const UnitTile = memo(({ unit, runId, runName, state }: TileProps) => {
  const { ref, inViewport } = useInViewport();
  return (
    <div ref={ref} className={classes.tile} data-busy={Boolean(state) || undefined}>
      <div className={classes.line}>
        <Anchor
          component={Link}
          to={`/units/${unit.id}`}
          fw={600}
          c="inherit"
          style={{ overflowWrap: "anywhere" }}
        >
          {unit.name}
        </Anchor>
        {state ? <StateBadge state={state} /> : <Text c="dimmed">{t("Free")}</Text>}
      </div>
      <div className={classes.line}>
        {state ? (
          <Anchor component={Link} to={`/runs/${runId}`} truncate title={runName}>
            {runName}
          </Anchor>
        ) : (
          <Text c="dimmed" truncate title={unit.description}>
            {unit.description}
          </Text>
        )}
      </div>
      {unit.values.map(({ name, tag, unit: measure, type }) => (
        <div key={name} className={classes.line}>
          <Text c="dimmed" truncate>
            {name}
          </Text>
          {inViewport && (
            <TagValue tag={tag} unit={measure} type={type} decimals={type.endsWith("REAL") ? 1 : undefined} />
          )}
        </div>
      ))}
    </div>
  );
});
