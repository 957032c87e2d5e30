import { Autocomplete, NativeSelect, Select, SimpleGrid } from "@mantine/core";
import { t } from "i18next";
import { useAll } from "@/api";
import { kindLabel } from "@/shell";
import { Panel } from "@/ui";
import type { Phase } from "../model";
import { MapEditor } from "../parts";
import { type SectionProps, tagNames } from "./edits";

type Own = NonNullable<Phase["logic"]>;

const KINDS: Own["kind"][] = ["chart", "step-program", "unit-sequence"];

export function Logic({ logic, phase, change, readOnly }: SectionProps & { logic: Own }) {
  const versions = useAll<{ name: string }>("/api/v1/documents/", ["version"], {
    kind: logic.kind,
    latest: true,
  }).data;
  const set = (part: Partial<Own>) => change({ logic: { ...logic, ...part } });
  return (
    <Panel title={t("Document")}>
      <SimpleGrid cols={2} mb="sm">
        <NativeSelect
          label={t("Kind of document")}
          disabled={readOnly}
          data={KINDS.map((value) => ({ value, label: kindLabel(value) }))}
          value={logic.kind}
          onChange={(event) => set({ kind: event.currentTarget.value as Own["kind"], name: "" })}
        />
        <Autocomplete
          label={t("Document name")}
          required
          readOnly={readOnly}
          data={[...new Set(versions?.map((each) => each.name))]}
          value={logic.name}
          onChange={(name) => set({ name })}
        />
      </SimpleGrid>
      <MapEditor
        label={t("Aliases")}
        titles={[t("The document's alias"), t("Tag of the phase")]}
        value={logic.aliases}
        onChange={(aliases) => set({ aliases })}
        blank=""
        input={(name, choose, field) => (
          <Select
            {...field}
            data={tagNames(phase)}
            value={name || null}
            onChange={(chosen) => choose(chosen ?? "")}
          />
        )}
        addLabel={t("Map an alias")}
        empty={t(
          "Each alias of the document goes to the phase's tag of that name, or else to the unit's alias.",
        )}
        readOnly={readOnly}
      />
    </Panel>
  );
}
