import { Stack, Switch } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { t } from "i18next";
import { useAll } from "@/api";
import { useTag } from "@/live";
import { giveCommand } from "@/runs";
import { useCan } from "@/shell";
import { Empty, Loaded, notifyProblem, Page, Panel, ReadingValue } from "@/ui";
import { FAULT_TAGS, TAGS, type Tag, UNITS, type Unit } from "./model";

const skidOf = (tag: Tag) => tag.node.match(/;s=([^.]*)/)?.[1] ?? "";

export default function Faults() {
  const query = useAll<Tag>(TAGS, ["tag"], FAULT_TAGS);
  const units = useAll<Unit>(UNITS, ["unit"]).data;
  const titleOf = (skid: string) =>
    units?.find((unit) => Object.values(unit.aliases).some((tag) => tag.startsWith(`${skid}.`)))?.name ??
    skid;
  const maySwitch = useCan()("tags.modify");
  return (
    <Page
      title={t("Demo faults")}
      description={
        maySwitch
          ? t("Make the simulated plant fail, and see how batches and sequences answer.")
          : t("Faults of the simulated plant. Sign in as a supervisor or an engineer to switch them.")
      }
    >
      <Loaded query={query}>
        {(tags) =>
          tags.length === 0 ? (
            <Empty title={t("There is no demo plant here")}>
              {t("It comes with the command “phaseline demo”.")}
            </Empty>
          ) : (
            <div style={{ columnWidth: 360, columnGap: 16 }}>
              {[...new Set(tags.map(skidOf))].map((skid) => (
                <Panel key={skid} title={titleOf(skid)} style={{ breakInside: "avoid", marginBottom: 16 }}>
                  <Stack gap="sm">
                    {tags
                      .filter((tag) => skidOf(tag) === skid)
                      .map((tag) => (
                        <Fault key={tag.id} tag={tag} enabled={maySwitch} />
                      ))}
                  </Stack>
                </Panel>
              ))}
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Fault({ tag, enabled }: { tag: Tag; enabled: boolean }) {
  const reading = useTag(tag.name);
  const change = useMutation({
    mutationFn: (on: boolean) =>
      giveCommand(`/api/v1/controllers/${tag.controller}/modify/`, { values: { [tag.name]: on } }),
    onError: notifyProblem,
  });
  return (
    <Switch
      label={tag.description || tag.name}
      aria-label={`${skidOf(tag)}: ${tag.description || tag.name}`}
      description={reading.quality !== "good" && <ReadingValue reading={reading} />}
      color="red"
      checked={reading.quality === "good" && reading.value === true}
      disabled={!enabled || reading.quality !== "good"}
      onChange={(event) => change.isPending || change.mutate(event.currentTarget.checked)}
    />
  );
}
