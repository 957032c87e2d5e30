import { Button } from "@mantine/core";
import { t } from "i18next";
import { type Schema, useGet } from "@/api";
import { giveCommand } from "@/runs/send";
import { useCan } from "@/shell";
import { confirm, DataTable, formatDateTime, notifyProblem, Panel, TagValue } from "@/ui";
import { type Controller, routeOf } from "./model";

type Force = Schema<"Force">;

function release(controller: Controller, tags: string[]) {
  const effect = t("{{tags}}: the field and the runs take over again at once.", { tags: tags.join(", ") });
  confirm({ title: t("Release the force?"), effect, action: t("Release"), reason: "optional" })
    .then((answer) => answer && giveCommand(routeOf(controller, "unforce"), { tags, ...answer }))
    .catch(notifyProblem);
}

export function Forces({ controller }: { controller: Controller }) {
  const forces = useGet<Force[]>(routeOf(controller, "forces"), ["command"]).data ?? [];
  const may = useCan()("tags.force");
  if (forces.length === 0) return null;
  const button = (label: string, tags: string[]) =>
    may && (
      <Button variant="default" onClick={() => release(controller, tags)}>
        {label}
      </Button>
    );
  return (
    <Panel
      title={t("Forced tags")}
      padded={false}
      actions={button(
        t("Release all"),
        forces.map((each) => each.tag),
      )}
    >
      <DataTable<Force>
        plain
        id="forces"
        prefix="forces-"
        label={t("Forced tags")}
        rows={forces}
        rowKey={(row) => row.tag}
        columns={[
          { key: "tag", title: t("Tag"), width: "30%" },
          { key: "value", title: t("Value"), render: (row) => <TagValue tag={row.tag} /> },
          { key: "since", title: t("Since"), render: (row) => formatDateTime(row.since) },
        ]}
        rowActions={(row) => button(t("Release"), [row.tag])}
      />
    </Panel>
  );
}
