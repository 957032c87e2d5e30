import { t } from "i18next";
import { type Paged, useGet } from "@/api";
import { DOCUMENTS, type ListedVersion, pageOf, titleOf } from "@/documents/version";
import { Attention } from "@/runs";
import { useCan, useSession } from "@/shell";
import { isMine, useApproved, useInReview } from "./waiting";

const NEWEST_DRAFTS = { status: "draft", ordering: "-saved_at", limit: 100 };

export default function WaitingVersions() {
  const can = useCan();
  const { username } = useSession();
  const drafts = useGet<Paged<ListedVersion>>(
    can("documents.edit") ? DOCUMENTS : null,
    ["version"],
    NEWEST_DRAFTS,
  );
  const [inReview, approved] = [useInReview().data ?? [], useApproved()];
  const row = (version: ListedVersion, detail: string) => (
    <Attention key={version.id} to={pageOf(version)} label={titleOf(version)} detail={detail} />
  );
  return (
    <>
      {inReview
        .filter(isMine)
        .map((each) =>
          row(each, t("Waits for your signature; submitted by {{name}}", { name: each.submitted_by })),
        )}
      {can("documents.release") && approved.map((each) => row(each, t("Approved, not yet released")))}
      {drafts.data?.results.map((each) => {
        const last = each.decisions.at(-1);
        const rejected = last?.verdict === "rejected" && last.review === each.review;
        return (
          rejected &&
          each.authors.includes(username) &&
          row(
            each,
            t("Rejected by {{name}}: {{comment}}", {
              name: last.signature.full_name,
              comment: last.signature.comment,
            }),
          )
        );
      })}
    </>
  );
}
