import { Button, Code, Stack } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { DataTable, Dialog, Facts, formatLimits, Section, TagValue } from "@/ui";
import { slotText } from "./graph";
import type { Equipment, Slot } from "./model/equipment";
import type { Phase } from "./model/types";
import { options } from "./words";

const KINDS = { initial: t("Initial"), value: t("Value"), return: t("Return") };
const YES_NO = { true: t("Yes"), false: t("No") };
const CONDITIONS: Record<keyof Phase["conditions"], string> = {
  interlock: t("Interlock"),
  done: t("Done"),
  paused: t("Paused"),
  held: t("Held"),
  restarted: t("Restarted"),
  stopped: t("Stopped"),
  aborted: t("Aborted"),
  escape: t("Escape"),
  comm_lost: t("Communication lost"),
  comm_acked: t("Communication acknowledged"),
  plc_error: t("PLC error"),
};

interface Props {
  phase: Phase;
  slots: Slot[];
  equipment: Equipment;
  /** False while it is open which unit's tags these are. */
  live: boolean;
  /** Whether the user could change the value here and now. */
  changeableHere: (slot: Slot) => boolean;
}

function TagList({ phase, slots, equipment, live, changeableHere }: Props) {
  const rows = phase.tags.flatMap((tag) => {
    const slot = slots.find((each) => each.name === tag.name);
    if (!slot && tag.kind !== "return") return [];
    return [
      {
        ...tag,
        id: tag.name,
        slot,
        master: slot?.free ?? false,
        batch: slot?.changeable ?? false,
        here: slot ? changeableHere(slot) : false,
      },
    ];
  });
  type Row = (typeof rows)[number];
  const yesNo = (key: "master" | "batch" | "here", title: string) => ({
    key,
    title,
    filter: options(YES_NO),
    render: (row: Row) => YES_NO[`${row[key]}`],
  });

  return (
    <DataTable<Row>
      id="phase-tags"
      prefix="tags."
      label={t("Tags")}
      rows={rows}
      columns={[
        { key: "name", title: t("Name"), sort: true, filter: true },
        { key: "description", title: t("Description"), hidden: true },
        {
          key: "kind",
          title: t("Kind"),
          sort: true,
          filter: options(KINDS),
          render: (row) => KINDS[row.kind],
        },
        { key: "set", title: t("Set value"), render: (row) => row.slot && slotText(row.slot) },
        { key: "limits", title: t("Limits"), render: (row) => row.slot && formatLimits(row.slot) },
        ...(live
          ? [
              {
                key: "live",
                title: t("Live value"),
                render: (row: Row) =>
                  row.tag && (
                    <TagValue
                      tag={row.tag}
                      type={equipment.tagOf(row)?.type}
                      unit={equipment.unitOfMeasure(row)}
                    />
                  ),
              },
            ]
          : []),
        { key: "tag", title: t("Plant tag"), hidden: true },
        yesNo("master", t("Set by recipe")),
        yesNo("batch", t("Set by batch")),
        yesNo("here", t("Changeable now")),
      ]}
    />
  );
}

/** What engineering has fixed about a phase, which a recipe shows and cannot change. */
export function PhaseFacts(props: Props) {
  const { phase } = props;
  const [opened, setOpened] = useState(false);
  const conditions = Object.entries(CONDITIONS).map(([key, label]): [string, React.ReactNode] => {
    const text = phase.conditions[key as keyof typeof CONDITIONS];
    return [label, text && <Code key={key}>{text}</Code>];
  });
  const by = phase.logic?.name ?? (phase.handshake ? t("The PLC, by handshake") : t("The PLC, by tags"));
  return (
    <Section
      title={t("From engineering")}
      actions={
        <Button variant="default" size="compact-xs" h={24} onClick={() => setOpened(true)}>
          {t("All tags")}
        </Button>
      }
    >
      <Facts
        rows={[
          [t("Description"), phase.description],
          [t("Carried out by"), by],
          ...conditions,
          [t("Reactions"), phase.reactions.map((each) => each.description || each.event).join(", ")],
        ]}
      />
      {opened && (
        <Dialog
          title={t("Tags of {{phase}}", { phase: phase.name })}
          size={1000}
          onClose={() => setOpened(false)}
        >
          <Stack>
            <TagList {...props} />
          </Stack>
        </Dialog>
      )}
    </Section>
  );
}
