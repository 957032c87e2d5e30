import { Button, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Panel, TextField } from "@/ui";
import { type Phase, type Profile, useChoices, usePlantTags } from "../model";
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
};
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
  const [editing, setEditing] = useState(false);
  const rules = handshake.custom ?? profiles[handshake.profile];
  const set = (part: Partial<Own>) => change({ handshake: { ...handshake, ...part } });
  const required = ["state", "command", ...BY_DELIVERY[rules?.delivery ?? "level"]];
  const foreign = Object.values(BY_DELIVERY)
    .flat()
    .filter((signal) => !required.includes(signal) && !handshake.signals[signal]);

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
              : rules?.description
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
        {handshake.signals.request && (
          <MapEditor
            label={t("Messages")}
            titles={[t("Message number"), t("Text")]}
            value={handshake.messages}
            onChange={(messages) => set({ messages })}
            blank=""
            input={(text, changeText, field) => <TextField {...field} value={text} onChange={changeText} />}
            addLabel={t("Add message")}
            empty={t("The PLC asks for messages and prompts by number. Give their texts here.")}
            readOnly={readOnly}
          />
        )}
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
