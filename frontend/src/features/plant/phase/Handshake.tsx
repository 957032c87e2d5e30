import { Button, NativeSelect, Select, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useAll } from "@/api";
import { told } from "@/locales";
import { Panel, TextField } from "@/ui";
import { type Phase, type Profile, UNIT_TILES, useChoices, usePlantTags } from "../model";
import { MapEditor } from "../parts";
import { TagPicker } from "../TagPicker";
import { CodeMapDialog } from "./CodeMap";
import { type SectionProps, signalsBeside } from "./edits";

type Own = NonNullable<Phase["handshake"]>;

const SIGNALS = {
  state: t("State"),
  command: t("Command"),
  sequence: t("Sequence number"),
  echo: t("Echo of the sequence number"),
  trigger: t("Trigger"),
  failure: t("Failure code"),
  watchdog: t("Watchdog"),
  watchdog_echo: t("Echo of the watchdog"),
  paused: t("Paused"),
  owner: t("Owner"),
  request: t("Request"),
  answer: t("Answer to a prompt"),
  data1: t("Request data {{number}}", { number: 1 }),
  data2: t("Request data {{number}}", { number: 2 }),
  data3: t("Request data {{number}}", { number: 3 }),
};
const WITH_A_REQUEST = ["answer", "data1", "data2", "data3"];
const NUMBERED = {
  messages: {
    label: t("Messages"),
    titles: [t("Message number"), t("Text")],
    addLabel: t("Add message"),
    empty: t("The PLC asks for messages and prompts by number. Give their texts here."),
  },
  resources: {
    label: t("Resources"),
    titles: [t("Resource number"), t("Unit")],
    addLabel: t("Add resource"),
    empty: t("Units that the PLC may request while it runs, by number."),
  },
  links: {
    label: t("Links"),
    titles: [t("Link number"), t("Name")],
    addLabel: t("Add link"),
    empty: t("Phases of one batch that give a link the same name can wait for each other."),
  },
} as const;
const WRITTEN = ["command", "sequence", "trigger", "watchdog", "request", "answer"];
const BY_DELIVERY: Record<Profile["delivery"], string[]> = {
  sequence: ["sequence", "echo"],
  trigger: ["trigger"],
  cleared: [],
  level: [],
};

export function Handshake({ handshake, change, controller, readOnly }: SectionProps & { handshake: Own }) {
  const profiles = useChoices()?.profiles ?? {};
  const tags = usePlantTags() ?? [];
  const units = useAll<{ name: string }>(handshake.signals.request ? UNIT_TILES : null, ["unit"], {
    controller,
  }).data;
  const [editing, setEditing] = useState(false);
  const rules = handshake.custom ?? profiles[handshake.profile];
  const set = (part: Partial<Own>) => change({ handshake: { ...handshake, ...part } });
  const required = ["state", "command", ...BY_DELIVERY[rules?.delivery ?? "level"]];
  const foreign = [
    ...Object.values(BY_DELIVERY).flat(),
    ...(handshake.signals.request ? [] : WITH_A_REQUEST),
  ].filter((signal) => !required.includes(signal) && !handshake.signals[signal]);

  function bind(signal: string, name: string | null) {
    const { [signal]: _, ...others } = handshake.signals;
    const beside =
      signal === "state" && name && Object.keys(others).length === 0 ? signalsBeside(name, tags) : {};
    set({ signals: name ? { ...beside, ...others, [signal]: name } : others });
  }

  return (
    <Panel
      title={t("Handshake")}
      actions={
        <>
          {handshake.custom && !readOnly && (
            <Button variant="default" onClick={() => set({ custom: null })}>
              {t("Back to the built-in codes")}
            </Button>
          )}
          <Button variant="default" onClick={() => setEditing(true)}>
            {t("Codes and timing")}
          </Button>
        </>
      }
    >
      <Stack gap="sm">
        <NativeSelect
          label={t("Profile")}
          description={
            handshake.custom
              ? t("With codes of its own: {{name}}", { name: handshake.custom.name })
              : told(rules?.description)
          }
          styles={{ wrapper: { maxWidth: 320 } }}
          disabled={readOnly || Boolean(handshake.custom)}
          data={Object.entries(profiles).map(([value, profile]) => ({ value, label: profile.name }))}
          value={handshake.profile}
          onChange={(event) => set({ profile: event.currentTarget.value })}
        />
        {!handshake.signals.state && (
          <Text c="dimmed">
            {t("Choose the state first: signals with the usual names are then filled in.")}
          </Text>
        )}
        <SimpleGrid cols={{ base: 2, lg: 4 }} verticalSpacing="sm">
          {Object.entries(SIGNALS)
            .filter(([signal]) => !foreign.includes(signal))
            .map(([signal, label]) => (
              <TagPicker
                key={signal}
                label={label}
                required={required.includes(signal)}
                placeholder={required.includes(signal) ? undefined : t("Not used")}
                readOnly={readOnly}
                controller={controller}
                writable={WRITTEN.includes(signal)}
                value={handshake.signals[signal]}
                onChange={(name) => bind(signal, name)}
              />
            ))}
        </SimpleGrid>
        {handshake.signals.request &&
          (["messages", "resources", "links"] as const).map((map) => (
            <MapEditor
              key={map}
              {...NUMBERED[map]}
              value={handshake[map]}
              onChange={(value) => set({ [map]: value })}
              blank=""
              input={(text, write, field) =>
                map === "resources" ? (
                  <Select
                    {...field}
                    searchable
                    data={[...new Set([text, ...(units ?? []).map((unit) => unit.name)])].filter(Boolean)}
                    value={text || null}
                    onChange={(name) => write(name ?? "")}
                  />
                ) : (
                  <TextField {...field} value={text} onChange={write} />
                )
              }
              readOnly={readOnly}
            />
          ))}
      </Stack>
      {editing && rules && (
        <CodeMapDialog
          profile={rules}
          readOnly={readOnly}
          onDone={(custom) => set({ custom })}
          onClose={() => setEditing(false)}
        />
      )}
    </Panel>
  );
}
