import { Group, Stack, Tabs, Text } from "@mantine/core";
import { t } from "i18next";
import { useEffect, useEffectEvent, useMemo } from "react";
import { useGet } from "@/api";
import type { EditorProps } from "@/shell";
import { Panel, ProblemAlert, useParam } from "@/ui";
import { Equipment, NO_PLANT } from "../model/equipment";
import { instanceAround, seenFrom, withBody } from "../model/levels";
import { namesAt } from "../model/names";
import type { Plant, Recipe } from "../model/types";
import { Trail, usePlace } from "../usePlace";
import { ChartEditor } from "./ChartEditor";
import { type Editing, EditingContext } from "./editing";
import { MatrixEditor } from "./MatrixEditor";
import { Parameters, Reports } from "./Parameters";
import { UnitNeeds } from "./UnitNeeds";

function Counted({ label, count }: { label: string; count: number }) {
  return (
    <>
      {label}{" "}
      {count > 0 && (
        <Text span size="xs" c="dimmed">
          {count}
        </Text>
      )}
    </>
  );
}

export default function RecipeEditor({
  document: recipe,
  onChange,
  findings,
  changes,
  readOnly,
  focus,
}: EditorProps<Recipe>) {
  const plant = useGet<Plant>("/api/v1/plant/", ["unit", "tag", "unitclass"]);
  const place = usePlace(recipe);
  const { level } = place;
  const [tab, setTab] = useParam("tab", "procedure");
  const equipment = useMemo(() => new Equipment(recipe, plant.data ?? NO_PLANT), [recipe, plant.data]);
  const names = useMemo(() => namesAt(level, equipment), [level, equipment]);
  const seen = useMemo(() => seenFrom(level, findings), [level, findings]);
  const changed = useMemo(() => seenFrom(level, changes ?? []), [level, changes]);

  const show = useEffectEvent((element?: string | null, where = "") => {
    if (element) place.show(element);
    else setTab(/^parameter/.test(where) ? "parameters" : /^unit/.test(where) ? "units" : null);
  });
  useEffect(() => void (focus && show(focus.element, focus.where)), [focus]);

  const editing: Editing = {
    recipe,
    level,
    place,
    equipment,
    names,
    findings: seen,
    readOnly,
    fixed: readOnly || instanceAround(level) !== undefined,
    change: onChange,
    setBody: (body, typing) => onChange(withBody(recipe, level, body), typing),
  };
  const Structure = level.body.matrix ? MatrixEditor : ChartEditor;
  const fill = { flex: 1, minHeight: 0 };
  return (
    <EditingContext value={editing}>
      <Tabs
        value={tab}
        onChange={setTab}
        keepMounted={false}
        style={{ ...fill, display: "flex", flexDirection: "column", gap: 8 }}
      >
        <Group gap="lg">
          <Tabs.List aria-label={t("Parts of the recipe")}>
            <Tabs.Tab value="procedure">{t("Procedure")}</Tabs.Tab>
            <Tabs.Tab value="parameters">
              <Counted label={t("Parameters")} count={level.body.parameters.length} />
            </Tabs.Tab>
            <Tabs.Tab value="units">
              <Counted label={t("Units")} count={recipe.units.length} />
            </Tabs.Tab>
          </Tabs.List>
          <Trail recipe={recipe} place={place} />
        </Group>
        <ProblemAlert problem={plant.error} />
        <Tabs.Panel value="procedure" style={{ ...fill, display: tab === "procedure" ? "flex" : undefined }}>
          <Structure key={level.path} changes={changed} />
        </Tabs.Panel>
        <Tabs.Panel value="parameters" style={{ ...fill, overflowY: "auto" }}>
          <Stack gap="sm">
            <Panel title={t("Parameters, passed down")}>
              <Parameters />
            </Panel>
            <Panel title={t("Reports, passed up")}>
              <Reports />
            </Panel>
          </Stack>
        </Tabs.Panel>
        <Tabs.Panel value="units" style={{ ...fill, overflowY: "auto" }}>
          <UnitNeeds />
        </Tabs.Panel>
      </Tabs>
    </EditingContext>
  );
}
