import { Alert, Group, List, ScrollArea, Select, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { type Schema, useAll, useGet } from "@/api";
import { Dialog, DownloadButton, Loaded } from "@/ui";
import { titleOf, type VersionLink } from "./version";

export function ExportDialog({ versions, onClose }: { versions: VersionLink[]; onClose: () => void }) {
  const [format, setFormat] = useState("json");
  const formats = (useAll<Schema<"FileFormat">>("/api/v1/formats/").data ?? []).filter(
    (each) => each.writes && versions.some((version) => each.kinds.includes(version.kind)),
  );
  const query = `?format=${format}${versions.map((each) => `&id=${each.id}`).join("")}`;
  const preview = useGet<Schema<"ExportPreview">>(`/api/v1/exports/preview/${query}`);
  const title =
    versions.length === 1 && versions[0]
      ? t("Export {{title}}", { title: titleOf(versions[0]) })
      : t("Export {{count}} documents", { count: versions.length });
  return (
    <Dialog title={title} size="lg" onClose={onClose}>
      <Stack gap="sm">
        <Select
          label={t("Format")}
          data={formats.map((each) => ({ value: each.name, label: each.title }))}
          value={format}
          allowDeselect={false}
          onChange={(name) => setFormat(name ?? format)}
        />
        <Loaded query={preview}>
          {({ lost }) =>
            lost.length === 0 ? (
              <Text c="dimmed">{t("This format holds everything.")}</Text>
            ) : (
              <Alert color="yellow" title={t("This format cannot hold")}>
                <ScrollArea.Autosize mah={240} viewportProps={{ tabIndex: 0 }}>
                  <List size="sm">
                    {[...new Set(lost)].map((each) => (
                      <List.Item key={each}>{each}</List.Item>
                    ))}
                  </List>
                </ScrollArea.Autosize>
              </Alert>
            )
          }
        </Loaded>
        <Group justify="flex-end">
          <DownloadButton url={`/api/v1/exports/${query}`} variant="filled" disabled={!preview.data}>
            {t("Download")}
          </DownloadButton>
        </Group>
      </Stack>
    </Dialog>
  );
}
