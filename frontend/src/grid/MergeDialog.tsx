import { Button, FileInput, Group, ScrollArea, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { type ReactNode, useId, useState } from "react";
import { type Change, type Finding, Problem, request } from "@/api";
import { Changes } from "@/documents/Changes";
import { Dialog, Findings, Loading, ProblemAlert } from "@/ui";

const SHOWN = 300;

interface Props<Doc> {
  title: string;
  description: string;
  url: string;
  accept: string;
  document: Doc;
  /** More fields of the request. */
  fields?: [name: string, value: string][];
  children?: ReactNode;
  onApply: (document: Doc) => void;
  onClose: () => void;
}

/** Brings a file into the document being edited, after showing what that changes. It is one undo step. */
export function MergeDialog<Doc>(props: Props<Doc>) {
  const { fields = [], onClose } = props;
  const [picked, setPicked] = useState({ file: null as File | null, count: 0 });
  const { file } = picked;
  const preview = useQuery({
    queryKey: ["merge", useId(), picked.count, fields],
    enabled: file !== null,
    gcTime: 0,
    queryFn: () => {
      const body = new FormData();
      body.append("content", new File([JSON.stringify(props.document)], "document.json"));
      body.append("file", file as File);
      for (const [name, value] of fields) body.append(name, value);
      return request<{ content: Doc; changes: Change[]; findings: Finding[] }>("POST", props.url, { body });
    },
  });
  const { data } = preview;
  return (
    <Dialog title={props.title} size={900} onClose={onClose}>
      <Stack gap="sm">
        <FileInput
          label={t("File")}
          description={props.description}
          placeholder={t("Choose a file")}
          accept={props.accept}
          clearable
          clearButtonProps={{ "aria-label": t("Clear") }}
          value={file}
          onChange={(file) => setPicked({ file, count: picked.count + 1 })}
        />
        {props.children}
        {preview.isFetching && <Loading />}
        {preview.error && <ProblemAlert problem={Problem.of(preview.error)} />}
        {data && (
          <>
            <Text fw={600} role="status">
              {t("{{count}} changes", { count: data.changes.length, defaultValue_one: "1 change" })}
              {data.changes.length > SHOWN && ` (${t("the first {{count}} are shown", { count: SHOWN })})`}
            </Text>
            <ScrollArea.Autosize mah="45vh">
              {data.changes.length > 0 && <Changes changes={data.changes.slice(0, SHOWN)} />}
              <Findings findings={data.findings.slice(0, SHOWN)} />
            </ScrollArea.Autosize>
          </>
        )}
        <Group justify="flex-end" gap="xs">
          <Button variant="default" onClick={onClose}>
            {t("Cancel")}
          </Button>
          <Button
            disabled={!data?.changes.length}
            onClick={() => {
              if (data) props.onApply(data.content);
              onClose();
            }}
          >
            {t("Apply to the draft")}
          </Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
