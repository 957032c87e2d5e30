import { NativeSelect } from "@mantine/core";
import { IconAlertTriangle, IconHandFinger } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo } from "react";
import { Canvas, Workbench } from "@/chart";
import { graphOf } from "@/features/recipes/graph";
import { Equipment } from "@/features/recipes/model/equipment";
import { everyMember, pathOf, topLevel } from "@/features/recipes/model/levels";
import type { Recipe } from "@/features/recipes/model/types";
import { Trail, usePlace } from "@/features/recipes/usePlace";
import { MODES, options } from "@/features/recipes/words";
import type { LiveProps } from "@/shell";
import { Mark } from "@/ui";
import { BatchPane } from "./BatchPane";
import {
  type BatchView,
  type ElementView,
  UNSCANNED,
  useWatching,
  type Watching,
  WatchingContext,
} from "./batch";
import { LiveMatrix } from "./LiveMatrix";
import { StepPane } from "./StepPane";
import { Tasks } from "./Tasks";
import { useMarks } from "./useMarks";

function Errors({ errors: { summary, count } }: BatchView) {
  if (summary === "none") return null;
  const words = {
    active: count > 0 ? t("{{count}} errors", { count, defaultValue_one: "1 error" }) : t("PLC error"),
    unacknowledged: t("Communication error not acknowledged"),
    past: t("Past errors"),
  };
  return (
    <Mark large tone={summary === "past" ? "warning" : "error"} icon={IconAlertTriangle}>
      {words[summary]}
    </Mark>
  );
}

function Toolbar() {
  const { batch, place, spec, send, can } = useWatching();
  return (
    <>
      <NativeSelect
        aria-label={t("Mode")}
        mr={4}
        disabled={!can("Mode")}
        data={options(MODES)}
        value={batch.mode}
        onChange={(event) => send("Mode", { mode: event.currentTarget.value })}
      />
      {batch.mode !== "automatic" && (
        <Mark large tone="forced" icon={IconHandFinger}>
          {t("Not in automatic mode")}
        </Mark>
      )}
      <Errors {...batch} />
      <div style={{ marginLeft: 8 }}>
        <Trail recipe={spec.document} place={place} />
      </div>
    </>
  );
}

function LiveChart() {
  const watching = useWatching();
  const { place, equipment, members, batch, stale } = watching;
  const { level } = place;
  const graph = useMemo(() => graphOf(level, equipment), [level, equipment]);
  const position = batch.positions.find((each) => each.element === pathOf(level, place.selected ?? ""));
  const marks = useMarks(watching, graph, position?.targets ?? []);
  return (
    <Canvas
      graph={graph}
      label={t("Procedure function chart")}
      marks={marks}
      follow
      stale={stale}
      selected={place.selected}
      onSelect={place.select}
      onOpen={(id) => members.get(pathOf(level, id))?.element.type === "block" && place.open(id)}
      toolbar={<Toolbar />}
    />
  );
}

export default function BatchLive(props: LiveProps<Recipe>) {
  const { spec, view } = props;
  const place = usePlace(spec.document, { detailed: true });
  const equipment = useMemo(() => new Equipment(spec.document, spec.plant), [spec]);
  const members = useMemo(
    () => new Map(everyMember(topLevel(spec.document)).map((each) => [each.path, each])),
    [spec],
  );
  const watching: Watching = {
    ...props,
    batch: (view.batch as BatchView | undefined) ?? UNSCANNED,
    place,
    equipment,
    members,
    viewOf: (path) => view[`element:${path}`] as ElementView | undefined,
  };
  const selected = members.get(pathOf(place.level, place.selected ?? ""));
  return (
    <WatchingContext value={watching}>
      <Tasks />
      <Workbench
        paneLabel={t("Details")}
        pane={selected ? <StepPane key={selected.path} member={selected} /> : <BatchPane />}
      >
        {place.level.body.matrix ? (
          <LiveMatrix key={place.level.path} toolbar={<Toolbar />} />
        ) : (
          <LiveChart key={place.level.path} />
        )}
      </Workbench>
    </WatchingContext>
  );
}
