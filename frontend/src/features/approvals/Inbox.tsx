import { Button, Text } from "@mantine/core";
import { IconSignature } from "@tabler/icons-react";
import { t } from "i18next";
import { Link } from "react-router";
import { byAndAt, Progress } from "@/documents/panels";
import { type ListedVersion, pageOf } from "@/documents/version";
import { kindLabel, useCan } from "@/shell";
import { type Column, DataTable, Empty, Loaded, Page } from "@/ui";
import { isMine, useApproved, useInReview } from "./waiting";

const COLUMNS: Column<ListedVersion>[] = [
  { key: "name", title: t("Name"), width: "22%" },
  { key: "version", title: t("Version"), align: "right", width: 80 },
  { key: "kind", title: t("Kind"), width: 130, render: (row) => kindLabel(row.kind) },
  { key: "approval", title: t("Signatures"), width: "20%", render: (row) => <Progress version={row} /> },
  {
    key: "submitted_at",
    title: t("Submitted"),
    width: "22%",
    render: (row) => byAndAt(row.submitted_by, row.submitted_at),
  },
  { key: "note", title: t("Note"), render: (row) => <Text lineClamp={2}>{row.note}</Text> },
];

function Section({
  id,
  title,
  rows,
  empty,
}: {
  id: string;
  title: string;
  rows: ListedVersion[];
  empty?: string;
}) {
  if (rows.length === 0 && !empty) return null;
  return (
    <DataTable
      title={title}
      style={{ flex: "none" }}
      id={`approvals.${id}`}
      prefix={`${id}.`}
      label={title}
      plain
      rows={rows}
      columns={COLUMNS}
      rowLink={pageOf}
      empty={
        <Empty icon={IconSignature} title={empty ?? ""}>
          {t("A version appears here when its author submits it.")}
        </Empty>
      }
    />
  );
}

export default function Inbox() {
  const signs = useCan()("documents.approve");
  const approved = useApproved();
  return (
    <Page
      title={t("Approvals")}
      actions={
        <Button variant="default" component={Link} to="/approval-policies">
          {t("Approval steps")}
        </Button>
      }
    >
      <Loaded query={useInReview()}>
        {(rows) => (
          <>
            {signs && (
              <Section
                id="mine"
                title={t("Waiting for you")}
                rows={rows.filter(isMine)}
                empty={t("Nothing waits for your signature")}
              />
            )}
            <Section
              id="others"
              title={signs ? t("Waiting for others") : t("In review")}
              rows={rows.filter((each) => !isMine(each))}
              empty={signs ? undefined : t("Nothing is in review")}
            />
            <Section id="approved" title={t("Approved, not yet released")} rows={approved} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
