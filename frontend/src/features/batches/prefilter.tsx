import { Button } from "@mantine/core";
import { IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { useTag } from "@/live";
import { useParam } from "@/ui";

/** A list's filter whose value is in the tag that the page's URL names. The list follows the tag. */
export function usePrefilter(param: string, title: string) {
  const [tag, setTag] = useParam(param);
  const reading = useTag(tag);
  const value = reading.quality === "good" ? String(reading.value) : "?";
  // The server reads the tag itself; the value is in the query only so that a change loads the list again.
  const query: Record<string, string> = tag ? { [param]: tag, [`${param}_now`]: value } : {};
  const chip = tag !== "" && (
    <Button
      variant="light"
      size="compact-xs"
      mr="xs"
      rightSection={<IconX size={12} />}
      title={t("Remove this filter")}
      onClick={() => setTag(null)}
    >
      {t("{{title}} from {{tag}}: {{value}}", { title, tag, value })}
    </Button>
  );
  return { query, chip };
}
