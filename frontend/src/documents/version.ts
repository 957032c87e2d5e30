import { t } from "i18next";
import { queryClient, refresh, request, type Schema, useGet } from "@/api";

export type VersionLink = Schema<"VersionLink">;
export type ListedVersion = Schema<"Version">;
export type Version = Schema<"VersionDetail">;
export type Content = Version["content"];

export const DOCUMENTS = "/api/v1/documents/";
export const versionUrl = (id: number | string, part = "") => `${DOCUMENTS}${id}/${part}`;
export const pageOf = (version: { id: number }) => `/documents/${version.id}`;
export const listOf = (kind: string) => `/documents?kind=${kind}`;
export const isOpen = (version: VersionLink) => version.status === "draft" || version.status === "test";

export const STATUSES = ["draft", "test", "in_review", "approved", "released", "outdated"];

export function titleOf(version: VersionLink): string {
  return t("{{name}}, version {{number}}", { name: version.name, number: version.version });
}

export function useVersion(id: number | string) {
  return useGet<Version>(versionUrl(id), ["version"]);
}

/** Shows the answer of a change at once, and has every list load again. */
export function remember(version: Version): Version {
  queryClient.setQueryData(["get", versionUrl(version.id), undefined], version);
  refresh("version");
  return version;
}

export const ifMatch = (edition: number) => ({ "If-Match": `"${edition}"` });

/** A move of the life cycle. It is refused if the version is no longer what the user sees. */
export async function move(version: ListedVersion, action: string, body: object = {}): Promise<Version> {
  const headers = ifMatch(version.edition);
  return remember(await request<Version>("POST", versionUrl(version.id, `${action}/`), { body, headers }));
}
