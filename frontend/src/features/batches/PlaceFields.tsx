import { Group, NativeSelect, TextInput } from "@mantine/core";
import type { UseFormReturnType } from "@mantine/form";
import { t } from "i18next";

export interface PlaceValues {
  priority: string;
  /** In the user's zone, as the input gives it. */
  earliest_start: string;
}

const PRIORITIES = Array.from({ length: 9 }, (_, index) => String(index + 1));

export function placeValues(priority = 5, earliest: string | null = null): PlaceValues {
  const date = new Date(earliest ?? 0);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  return { priority: String(priority), earliest_start: earliest ? local : "" };
}

export function placeBody({ priority, earliest_start }: PlaceValues) {
  return {
    priority: Number(priority),
    earliest_start: earliest_start ? new Date(earliest_start).toISOString() : null,
  };
}

/** A batch's place in the queue. */
export function PlaceFields<Values extends PlaceValues>({ form }: { form: UseFormReturnType<Values> }) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return (
    <Group grow gap="xs" align="start">
      <NativeSelect
        label={t("Priority")}
        description={t("1 goes first.")}
        data={PRIORITIES}
        {...form.getInputProps("priority")}
      />
      <TextInput
        type="datetime-local"
        label={t("Earliest start")}
        description={t("In the zone {{zone}}.", { zone })}
        {...form.getInputProps("earliest_start")}
      />
    </Group>
  );
}
