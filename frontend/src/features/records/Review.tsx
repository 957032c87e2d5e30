/** Review by exception, and the sign-off that it leads to. */
import { Button, Code, Group, Table, Text, Textarea } from "@mantine/core";
import { IconCheck } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { api, type Schema } from "@/api";
import { NO_CREDENTIALS, SignatureFields } from "@/features/accounts/SignatureFields";
import { Remark } from "@/features/events/EntryDialog";
import classes from "@/features/events/events.module.css";
import { details, person } from "@/features/events/wording";
import { actionLabel, useCan } from "@/shell";
import { Facts, FormDialog, formatDateTime, Mark, Panel } from "@/ui";

export type RunRecord = Schema<"RunRecord">;
type Entry = Schema<"RecordEvent">;

const MOST_AT_ONCE = 500;
const reviewed = (entry: Entry) => entry.remarks.some((remark) => remark.review);

export function Exceptions({ record }: { record: RunRecord }) {
  const reviews = useCan()("records.release") && record.review.status !== "released";
  const [chosen, setChosen] = useState<Entry[]>();
  const open = record.exceptions.filter((entry) => !reviewed(entry));
  if (record.exceptions.length === 0) {
    return (
      <Panel title={t("Exceptions")}>
        <Text c="dimmed">{t("None: nothing departed from the document.")}</Text>
      </Panel>
    );
  }
  return (
    <Panel
      title={t("Exceptions")}
      padded={false}
      actions={
        reviews &&
        open.length > 1 && (
          <Button variant="default" onClick={() => setChosen(open.slice(0, MOST_AT_ONCE))}>
            {t("Review the open ones together")}
          </Button>
        )
      }
    >
      <Table aria-label={t("Exceptions")} horizontalSpacing="md">
        <Table.Thead>
          <Table.Tr>
            {[t("Time"), t("Exception"), t("User"), t("Details"), t("Review")].map((title) => (
              <Table.Th key={title}>{title}</Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {record.exceptions.map((entry) => (
            <Table.Tr key={entry.id} style={{ verticalAlign: "baseline" }}>
              <Table.Td w={1} style={{ whiteSpace: "nowrap" }}>
                {formatDateTime(entry.time)}
              </Table.Td>
              <Table.Td className={classes.text}>
                <b>{actionLabel(entry.action)}</b> {entry.object}
              </Table.Td>
              <Table.Td>{person(entry.actor, entry.actor_name)}</Table.Td>
              <Table.Td className={classes.text}>
                {[details(entry), entry.reason].filter(Boolean).join(" · ")}
              </Table.Td>
              <Table.Td w="28%">
                <Group gap="xs" justify="space-between">
                  {reviewed(entry) ? (
                    <Mark tone="complete" icon={IconCheck}>
                      {t("Reviewed")}
                    </Mark>
                  ) : (
                    <Mark tone="held">{t("Not reviewed")}</Mark>
                  )}
                  {reviews && !reviewed(entry) && (
                    <Button variant="default" onClick={() => setChosen([entry])}>
                      {t("Review")}
                    </Button>
                  )}
                </Group>
                {entry.remarks.map((remark) => (
                  <Remark key={remark.time} remark={remark} />
                ))}
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      {chosen && (
        <FormDialog
          title={t("Review {{count}} exceptions", {
            count: chosen.length,
            defaultValue_one: "Review this exception",
          })}
          initial={{ comment: "" }}
          submitLabel={t("Mark as reviewed")}
          onClose={() => setChosen(undefined)}
          onSubmit={({ comment }) =>
            api.POST("/api/v1/records/{id}/reviews/", {
              params: { path: { id: String(record.id) } },
              body: { comment, entries: chosen.map((entry) => entry.id) },
            })
          }
        >
          {(form) => (
            <>
              <Text>
                {[...new Set(chosen.map((entry) => `${actionLabel(entry.action)}: ${entry.object}`))]
                  .slice(0, 8)
                  .join("; ")}
              </Text>
              <Textarea
                label={t("What it means for the batch")}
                required
                autosize
                minRows={3}
                data-autofocus
                {...form.getInputProps("comment")}
              />
            </>
          )}
        </FormDialog>
      )}
    </Panel>
  );
}

export function SignOff({ record }: { record: RunRecord }) {
  // The hash as it was when the dialog opened: a later change must be read before it is signed.
  const [shown, setShown] = useState("");
  const { status } = record.review;
  const reviews = useCan()("records.release");
  if (record.test || status === "released") return null;
  if (!reviews) return status !== "unfinished" && <Text c="dimmed">{t("A reviewer signs it off.")}</Text>;
  return (
    <>
      {status === "open" && <Text c="dimmed">{t("Review each exception first.")}</Text>}
      <Button disabled={status !== "reviewed"} onClick={() => setShown(record.content_hash)}>
        {t("Sign off")}
      </Button>
      {shown && (
        <FormDialog
          title={t("Sign off {{name}}", { name: record.name })}
          initial={{ ...NO_CREDENTIALS, comment: "" }}
          submitLabel={t("Sign")}
          onClose={() => setShown("")}
          onSubmit={(values) =>
            api.POST("/api/v1/records/{id}/sign-off/", {
              params: { path: { id: String(record.id) } },
              body: { ...values, content_hash: shown },
            })
          }
        >
          {(form) => (
            <>
              <Facts
                rows={[
                  [t("Record"), record.name],
                  [t("Record hash now"), <Code key="hash">{shown.slice(0, 16)}</Code>],
                  [t("Your signature means"), <b key="meaning">{t("Reviewed and signed off")}</b>],
                ]}
              />
              <Textarea label={t("Comment")} autosize minRows={2} {...form.getInputProps("comment")} />
              <SignatureFields autoFocus value={form.values} onChange={form.setValues} />
            </>
          )}
        </FormDialog>
      )}
    </>
  );
}
