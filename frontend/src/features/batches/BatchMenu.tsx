import { ActionIcon, Button, Menu, Text, Textarea, TextInput } from "@mantine/core";
import { IconChevronDown, IconDots } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate } from "react-router";
import { refresh, request, useGet } from "@/api";
import type { LiveRun } from "@/shell";
import { download, FormDialog, notifyProblem } from "@/ui";
import { BATCHES, type Batch, pageOf, useMayOperate } from "./model";
import { PlaceFields, placeBody, placeValues } from "./PlaceFields";

type Task = "rename" | "duplicate" | "queue" | "delete";

interface Props {
  batch: Batch;
  compact?: boolean;
  onCopy: (copy: Batch) => void;
}

function TaskDialog({ task, batch, onCopy, onClose }: Props & { task: Task; onClose: () => void }) {
  const url = `${BATCHES}${batch.id}/`;
  const { name, description } = batch;
  switch (task) {
    case "rename":
      return (
        <FormDialog
          title={t("Rename {{name}}", { name })}
          initial={{ name, description }}
          onSubmit={(body) => request("PATCH", url, { body })}
          onClose={onClose}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} data-autofocus {...form.getInputProps("name")} />
              <Textarea label={t("Description")} {...form.getInputProps("description")} />
            </>
          )}
        </FormDialog>
      );
    case "duplicate":
      return (
        <FormDialog
          title={t("Duplicate {{name}}", { name })}
          initial={{ name: "" }}
          submitLabel={t("Duplicate")}
          onSubmit={(body) => request<Batch>("POST", `${url}duplicate/`, { body }).then(onCopy)}
          onClose={onClose}
        >
          {(form) => (
            <TextInput
              label={t("Name")}
              description={t("The copy has the same values, but neither the job ID nor the lots.")}
              placeholder={t("Copy of {{name}}", { name })}
              data-autofocus
              {...form.getInputProps("name")}
            />
          )}
        </FormDialog>
      );
    case "queue":
      return (
        <FormDialog
          title={t("Queue {{name}}", { name })}
          initial={placeValues(batch.priority, batch.earliest_start)}
          submitLabel={t("Queue")}
          onSubmit={(values) => request("POST", `${url}enqueue/`, { body: placeBody(values) })}
          onClose={onClose}
        >
          {(form) => (
            <>
              <Text>{t("It then starts by itself, in its turn, once its first units are free.")}</Text>
              <PlaceFields form={form} />
            </>
          )}
        </FormDialog>
      );
    case "delete":
      return (
        <FormDialog
          title={t("Delete {{name}}?", { name })}
          initial={{ reason: "" }}
          danger
          submitLabel={t("Delete")}
          onSubmit={(body) => request("POST", `${url}hide/`, { body })}
          onClose={onClose}
        >
          {(form) => (
            <>
              <Text>{t("It leaves the lists and can no longer be started. Its record is kept.")}</Text>
              <Textarea
                label={t("Reason")}
                required={batch.started_at !== null && !batch.test}
                data-autofocus
                {...form.getInputProps("reason")}
              />
            </>
          )}
        </FormDialog>
      );
  }
}

/** All that can be done with a batch apart from commanding it. */
export function BatchMenu(props: Props) {
  const { batch, compact } = props;
  const [task, setTask] = useState<Task>();
  const operating = useMayOperate()(batch) && !batch.hidden;
  const prepared = operating && batch.control_status === "prepared";
  const url = `${BATCHES}${batch.id}/`;
  const dequeue = () => request("POST", `${url}dequeue/`).then(() => refresh("run"), notifyProblem);
  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          {compact ? (
            <ActionIcon aria-label={t("More for {{name}}", { name: batch.name })}>
              <IconDots size={16} />
            </ActionIcon>
          ) : (
            <Button variant="default" rightSection={<IconChevronDown size={14} />}>
              {t("More")}
            </Button>
          )}
        </Menu.Target>
        <Menu.Dropdown>
          {prepared && (
            <Menu.Item onClick={() => setTask("queue")}>
              {batch.queued_at ? t("Change its place in the queue…") : t("Queue…")}
            </Menu.Item>
          )}
          {prepared && batch.queued_at && (
            <Menu.Item onClick={dequeue}>{t("Take out of the queue")}</Menu.Item>
          )}
          {prepared && <Menu.Item onClick={() => setTask("rename")}>{t("Rename…")}</Menu.Item>}
          {operating && <Menu.Item onClick={() => setTask("duplicate")}>{t("Duplicate…")}</Menu.Item>}
          <Menu.Item onClick={() => download(`${url}recipe.pdf`)}>{t("Control recipe as PDF")}</Menu.Item>
          <Menu.Item onClick={() => download(`${url}export/`)}>{t("Control recipe as XML")}</Menu.Item>
          {operating && batch.status !== "running" && (
            <Menu.Item color="red" onClick={() => setTask("delete")}>
              {t("Delete…")}
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
      {task && <TaskDialog {...props} task={task} onClose={() => setTask(undefined)} />}
    </>
  );
}

/** In the header of a batch's own page. */
export default function RunActions({ run }: { run: LiveRun }) {
  const navigate = useNavigate();
  const batch = useGet<Batch>(`${BATCHES}${run.id}/`, ["run"]).data;
  if (!batch) return null;
  return (
    <>
      {batch.queued_at && run.status === "prepared" && (
        <Text c="dimmed">{t("Queued: it starts by itself.")}</Text>
      )}
      <BatchMenu batch={batch} onCopy={(copy) => navigate(pageOf(copy.id))} />
    </>
  );
}
