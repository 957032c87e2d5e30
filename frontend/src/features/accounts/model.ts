import { t } from "i18next";
import type { Schema } from "@/api";
import { useSession } from "@/shell";

export type Role = Schema<"RoleEnum">;
export type Account = Schema<"Account">;

export const ROLES: Record<Role, string> = {
  viewer: t("Viewer"),
  operator: t("Operator"),
  supervisor: t("Supervisor"),
  engineer: t("Engineer"),
  approver: t("Approver"),
  reviewer: t("Reviewer"),
  administrator: t("Administrator"),
};

export const ROLE_OPTIONS = Object.entries(ROLES).map(([value, label]) => ({ value, label }));
export const roleNames = (roles: readonly string[]) => roles.map((role) => ROLES[role as Role]).join(", ");

/** The shell's session, with all that the server says of it. */
export const useOwnAccount = () => useSession() as Schema<"Session">;
