import { t } from "i18next";
import { pageOf, titleOf } from "@/documents/version";
import { Attention } from "@/runs";
import { isMine, useInReview } from "./waiting";

export default function WaitingApprovals() {
  return useInReview()
    .data?.filter(isMine)
    .map((version) => (
      <Attention
        key={version.id}
        to={pageOf(version)}
        label={titleOf(version)}
        detail={t("Waits for your signature; submitted by {{name}}", { name: version.submitted_by })}
      />
    ));
}
