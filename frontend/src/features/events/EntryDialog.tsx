import { Anchor, Code, Stack, Textarea } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { api, type Schema, useGet } from "@/api";
import { actionLabel, useCan } from "@/shell";
import { Dialog, Facts, Form, formatDateTime, formatPreciseTime, Loaded } from "@/ui";
import classes from "./events.module.css";
import { details, MISHAPS, person } from "./wording";

export function Remark({
  remark,
}: {
  remark: { time: string; actor: string; actor_name: string; text: string };
}) {
  return (
    <blockquote className={classes.remark}>
      {remark.text}
      <small>
        {person(remark.actor, remark.actor_name)}, {formatDateTime(remark.time)}
      </small>
    </blockquote>
  );
}

const plain = (text: string) => text && <span className={classes.text}>{text}</span>;

export function EntryDialog({ id, onClose }: { id: number; onClose: () => void }) {
  const query = useGet<Schema<"Event">>(`/api/v1/events/${id}/`, ["entry"]);
  const mayComment = useCan()("events.comment");
  return (
    <Dialog title={query.data ? actionLabel(query.data.action) : t("Entry")} size="lg" onClose={onClose}>
      <Loaded query={query}>
        {(entry) => (
          <Stack gap="sm">
            <Facts
              rows={[
                [t("Time"), formatPreciseTime(entry.time)],
                [t("User"), person(entry.actor, entry.actor_name)],
                [
                  t("Came from"),
                  entry.address &&
                    (entry.actor_kind === "token"
                      ? t("{{address}}, by API token", { address: entry.address })
                      : entry.address),
                ],
                [t("Object"), plain(entry.object)],
                [t("Element"), entry.element],
                [
                  t("Run"),
                  entry.run && (
                    <Anchor key="run" component={Link} to={`/runs/${entry.run}`}>
                      {entry.run_name}
                    </Anchor>
                  ),
                ],
                [t("Details"), plain(details(entry))],
                [t("Reason"), plain(entry.reason)],
                [
                  t("Outcome"),
                  MISHAPS[entry.outcome] ?? (entry.outcome === "done" ? t("Done") : entry.outcome),
                ],
                [t("Group and class"), `${entry.group}, ${entry.event_class}`],
                [t("Place in the journal"), `${entry.chain} #${entry.seq}`],
                [
                  t("Hash"),
                  <Code key="hash" className={classes.text}>
                    {entry.hash}
                  </Code>,
                ],
              ]}
            />
            {entry.comments.map((comment) => (
              <Remark key={comment.id} remark={comment} />
            ))}
            {mayComment && (
              <Form
                key={entry.comments.length}
                initial={{ text: "" }}
                submitLabel={t("Add the comment")}
                onSubmit={(body) =>
                  api.POST("/api/v1/events/{id}/comments/", { params: { path: { id: String(id) } }, body })
                }
              >
                {(form) => (
                  <Textarea
                    label={t("Comment")}
                    description={t("It becomes part of the record and cannot be changed.")}
                    autosize
                    minRows={2}
                    {...form.getInputProps("text")}
                  />
                )}
              </Form>
            )}
          </Stack>
        )}
      </Loaded>
    </Dialog>
  );
}
