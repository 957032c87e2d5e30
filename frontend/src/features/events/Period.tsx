import { TextInput } from "@mantine/core";
import { t } from "i18next";
import { useSetParams } from "@/ui";

/** What a `datetime-local` field shows for an instant. */
function local(instant: string): string {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) return "";
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** The parameters `since` and `until` of the address, entered in the browser's zone. */
export function Period({ since, until, prefix = "" }: { since: string; until: string; prefix?: string }) {
  const setParams = useSetParams();
  const field = (name: string, label: string, value: string) => (
    <TextInput
      type="datetime-local"
      w={205}
      aria-label={label}
      leftSection={label}
      leftSectionWidth={44}
      leftSectionPointerEvents="none"
      value={local(value)}
      onChange={({ currentTarget }) => {
        const date = new Date(currentTarget.value);
        const instant = Number.isNaN(date.getTime()) ? null : date.toISOString();
        setParams({ [prefix + name]: instant, [`${prefix}cursor`]: null });
      }}
    />
  );
  return (
    <>
      {field("since", t("From"), since)}
      {field("until", t("To"), until)}
    </>
  );
}
