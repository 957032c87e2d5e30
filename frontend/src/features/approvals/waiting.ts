import { useAll } from "@/api";
import { DOCUMENTS, type ListedVersion } from "@/documents/version";

export const useInReview = () =>
  useAll<ListedVersion>(DOCUMENTS, ["version"], { status: "in_review", ordering: "submitted_at" });

export const useApproved = () =>
  useAll<ListedVersion>(DOCUMENTS, ["version"], { status: "approved" }).data ?? [];

export const isMine = (version: ListedVersion) => version.approval?.refusal === null;
