import { Anchor, Code, Group, Table, Text } from "@mantine/core";
import { IconCheck, IconClock } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { useAll } from "@/api";
import { kindLabel } from "@/shell";
import { Facts, Findings, formatDateTime, Loaded, Mark, StateBadge } from "@/ui";
import classes from "./documents.module.css";
import { DOCUMENTS, type ListedVersion, pageOf, titleOf, type Version, type VersionLink } from "./version";

export function byAndAt(name: string, time: string | null): string {
  return time ? `${name}, ${formatDateTime(time)}` : "";
}

function Rows({ label, titles, rows }: { label: string; titles: string[]; rows: ReactNode[][] }) {
  return (
    <Table aria-label={label} className={classes.changes}>
      <Table.Thead>
        <Table.Tr>
          {titles.map((title) => (
            <Table.Th key={title}>{title}</Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {rows.map((row, index) => (
          <Table.Tr key={index}>
            {row.map((cell, column) => (
              <Table.Td key={titles[column]}>{cell}</Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

/** Each step of the approval, with how many of its signatures are there. */
export function Progress({ version }: { version: ListedVersion }) {
  const given = version.decisions.filter(
    (each) => each.review === version.review && each.verdict === "approved",
  );
  return (
    <Group gap={6}>
      {version.approval?.steps.map(({ name, count = 1, signers = [] }, index) => {
        const signed = given.filter((each) => each.step === index).length;
        const done = signed >= count;
        const tone = done ? "complete" : index === version.approval?.open_step ? "held" : "idle";
        return (
          <Mark key={name} tone={tone} icon={done ? IconCheck : IconClock} title={signers.join(", ")}>
            {name} {signed}/{count}
          </Mark>
        );
      })}
    </Group>
  );
}

export function Signatures({ version }: { version: Version }) {
  const counts = (review: number) => version.approval !== null && review === version.review;
  return (
    <>
      <div className={classes.padded}>
        {version.approval ? (
          <Progress version={version} />
        ) : (
          <Text c="dimmed">{t("It is signed once it has been submitted.")}</Text>
        )}
      </div>
      {version.decisions.length > 0 && (
        <Rows
          label={t("Signatures")}
          titles={[t("Meaning"), t("Signed by"), t("Time"), t("Comment"), t("Content hash")]}
          rows={version.decisions.map(({ signature, review }) => [
            counts(review) ? signature.meaning : `${signature.meaning} (${t("earlier review")})`,
            `${signature.full_name} (${signature.username})`,
            formatDateTime(signature.time),
            signature.comment,
            <Code key="hash">{signature.content_hash.slice(0, 16)}</Code>,
          ])}
        />
      )}
    </>
  );
}

export function Versions({ version }: { version: Version }) {
  const versions = useAll<ListedVersion>(DOCUMENTS, ["version"], { document: version.document });
  return (
    <Loaded query={versions}>
      {(rows) => (
        <Rows
          label={t("Versions")}
          titles={[t("Version"), t("Status"), t("Made from"), t("Saved"), t("Released"), t("Note")]}
          rows={rows.map((each) => [
            <Anchor
              key="link"
              component={Link}
              to={`${pageOf(each)}?panel=versions`}
              fw={each.id === version.id ? 700 : undefined}
            >
              {t("Version {{number}}", { number: each.version })}
            </Anchor>,
            <StateBadge key="status" state={each.status} />,
            each.source_version,
            byAndAt(each.saved_by, each.saved_at),
            byAndAt(each.released_by, each.released_at),
            each.note,
          ])}
        />
      )}
    </Loaded>
  );
}

function links(versions: VersionLink[]): ReactNode {
  if (versions.length === 0) return null;
  return versions.map((each) => (
    <Group key={each.id} gap={6}>
      <Anchor component={Link} to={pageOf(each)}>
        {kindLabel(each.kind)} {titleOf(each)}
      </Anchor>
      <StateBadge state={each.status} />
    </Group>
  ));
}

export function Details({ version }: { version: Version }) {
  const { imported } = version;
  return (
    <div className={classes.padded}>
      <Facts
        rows={[
          [t("Description"), version.description],
          [t("Authors"), version.authors.join(", ")],
          [t("Created"), byAndAt(version.created_by, version.created_at)],
          [t("Saved"), byAndAt(version.saved_by, version.saved_at)],
          [t("Submitted"), byAndAt(version.submitted_by, version.submitted_at)],
          [t("Released"), byAndAt(version.released_by, version.released_at)],
          [t("Outdated"), byAndAt(version.outdated_by, version.outdated_at)],
          [t("Uses"), links(version.uses)],
          [t("Used by"), links(version.used_by)],
          [t("Content hash"), <Code key="hash">{version.content_hash}</Code>],
          [
            t("Audit trail"),
            <Anchor key="trail" component={Link} to={`/events?object_type=version&object_id=${version.id}`}>
              {t("Every change of this version")}
            </Anchor>,
          ],
          [t("Imported from"), imported && `${imported.file} (${imported.format})`],
          [
            t("Found on import"),
            imported?.findings.length ? <Findings findings={imported.findings} /> : null,
          ],
        ]}
      />
    </div>
  );
}
