import { MultiSelect } from "@mantine/core";
import { t } from "i18next";
import { MOST_TAGS } from "./history";

const MOST_OFFERED = 100;

export function TagChoice(props: { data: string[]; value: string[]; onChange: (tags: string[]) => void }) {
  return (
    <MultiSelect
      flex={1}
      miw={300}
      searchable
      aria-label={t("Tags")}
      maxValues={MOST_TAGS}
      limit={MOST_OFFERED}
      {...props}
    />
  );
}
