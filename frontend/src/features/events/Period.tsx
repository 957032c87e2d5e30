import { Button, Popover, Stack, TextInput } from "@mantine/core";
import { IconCalendar } from "@tabler/icons-react";
import { t } from "i18next";
import { formatDateTime, useSetParams } from "@/ui";

/** What a `datetime-local` field shows for an instant. */
function local(instant: string): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return "";
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** The parameters `since` and `until` of the address, entered in the browser's zone. */
export function Period({ since, until, prefix = "" }: { since: string; until: string; prefix?: string }) {
  const setParams = useSetParams();
  const set = (name: string, instant: string | null) =>
    setParams({ [prefix + name]: instant, [`${prefix}cursor`]: null });
  const field = (name: string, label: string, value: string) => (
    <TextInput
      type="datetime-local"
      label={label}
      defaultValue={local(value)}
      onChange={({ currentTarget }) => {
        const date = new Date(currentTarget.value);
        set(name, Number.isNaN(date.getTime()) ? null : date.toISOString());
      }}
    />
  );
  const chosen = [
    since && t("from {{time}}", { time: formatDateTime(since) }),
    until && t("to {{time}}", { time: formatDateTime(until) }),
  ];
  return (
    <Popover position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button variant="default" leftSection={<IconCalendar size={15} />}>
          {[t("Period"), ...chosen].filter(Boolean).join(" ")}
        </Button>
      </Popover.Target>
      <Popover.Dropdown>
        <Stack component="form" gap="xs" onSubmit={(event) => event.preventDefault()}>
          {field("since", t("From"), since)}
          {field("until", t("To"), until)}
          <Button
            variant="default"
            onClick={(event) => {
              for (const input of event.currentTarget.form?.querySelectorAll("input") ?? []) input.value = "";
              set("since", null);
              set("until", null);
            }}
          >
            {t("Clear")}
          </Button>
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}
