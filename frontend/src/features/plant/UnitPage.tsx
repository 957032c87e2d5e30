import { Button, Grid, Stack, Tabs } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate, useParams } from "react-router";
import { useGet } from "@/api";
import { Empty, Facts, formatValue, Loaded, Mark, Page, Panel, useParam } from "@/ui";
import { CopyDialog } from "./CopyDialog";
import { Holders, useRunsOn } from "./Holders";
import { Modules } from "./Modules";
import { type Phase, UNITS, type Unit, useClasses } from "./model";
import { AddButton, remove, useMayEdit } from "./parts";
import { TagTable } from "./TagList";
import { UnitDialog } from "./UnitDialog";
import { UnitLinks } from "./UnitLinks";
import { UnitPhases } from "./UnitPhases";

export default function UnitPage() {
  const query = useGet<Unit>(`${UNITS}${Number(useParams().id)}/`, ["unit", "unitclass"]);
  return <Loaded query={query}>{(unit) => <Screen key={unit.id} unit={unit} />}</Loaded>;
}

function Screen({ unit }: { unit: Unit }) {
  const [edited, setEdited] = useState<Unit>();
  const [copying, setCopying] = useState<{ phase?: Phase }>();
  const [tab, setTab] = useParam("tab", "now");
  const sequences =
    useRunsOn(unit)?.filter((run) => run.kind === "unit-sequence" && run.unit === unit.name) ?? [];
  const mayEdit = useMayEdit();
  const navigate = useNavigate();
  const measures = useClasses()?.find((each) => each.id === unit.unit_class)?.attributes ?? {};
  return (
    <Page
      title={unit.name}
      description={unit.description}
      crumbs={[{ label: t("Units"), to: "/units" }]}
      badges={unit.shared && <Mark>{t("Shared equipment")}</Mark>}
      actions={
        mayEdit && (
          <>
            <Button variant="default" onClick={() => setEdited(unit)}>
              {t("Edit")}
            </Button>
            <Button variant="default" onClick={() => setCopying({})}>
              {t("Copy")}
            </Button>
            <Button variant="default" onClick={async () => (await remove(UNITS, unit)) && navigate("/units")}>
              {t("Remove")}
            </Button>
            <AddButton onClick={() => navigate(`/units/${unit.id}/new-phase`)}>{t("Add phase")}</AddButton>
          </>
        )
      }
    >
      <Tabs value={tab} onChange={setTab} keepMounted={false}>
        <Tabs.List mb="sm">
          <Tabs.Tab value="now">{t("Now")}</Tabs.Tab>
          <Tabs.Tab value="tags">{t("Tags")}</Tabs.Tab>
        </Tabs.List>
        <Tabs.Panel value="now">
          <Grid>
            <Grid.Col span={{ base: 12, lg: 8.5 }}>
              <Stack>
                <Panel title={t("In use by")}>
                  <Holders unit={unit} steps />
                </Panel>
                {sequences.map((run) => (
                  <Modules key={run.id} run={run} />
                ))}
                {(mayEdit || unit.phases.length > 0) && (
                  <UnitPhases unit={unit} onCopy={(phase) => setCopying({ phase })} />
                )}
              </Stack>
            </Grid.Col>
            <Grid.Col span={{ base: 12, lg: 3.5 }}>
              <Stack>
                <UnitLinks unit={unit} field="aliases" />
                <Panel title={t("Attributes")}>
                  <Facts
                    rows={[
                      [t("Controller"), unit.controller_name],
                      [t("Unit class"), unit.unit_class_name],
                      ...Object.entries(unit.attributes).map(([name, value]): [string, string] => [
                        name,
                        formatValue(value, measures[name]),
                      ]),
                    ]}
                  />
                </Panel>
                <UnitLinks unit={unit} field="published" />
              </Stack>
            </Grid.Col>
          </Grid>
        </Tabs.Panel>
        <Tabs.Panel value="tags">
          <TagTable
            unit={unit}
            empty={
              <Empty title={t("No tags yet")}>{t("The tags of its phases and aliases appear here.")}</Empty>
            }
          />
        </Tabs.Panel>
      </Tabs>
      {edited && <UnitDialog unit={edited} onClose={() => setEdited(undefined)} />}
      {copying && <CopyDialog unit={unit} phase={copying.phase} onClose={() => setCopying(undefined)} />}
    </Page>
  );
}
