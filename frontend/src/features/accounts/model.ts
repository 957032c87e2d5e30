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

export const DUTIES: Record<Role, string> = {
  viewer: t("Reads everything, and changes nothing."),
  operator: t("Creates and commands batches, and acknowledges alarms."),
  supervisor: t("An operator who may also jump, skip and force."),
  engineer: t("Connects PLCs, defines units and writes recipes."),
  approver: t("Signs what others have written, which releases it."),
  reviewer: t("Signs off the batches that others have run."),
  administrator: t("Manages accounts and policy. Cannot also operate, approve or review."),
};

export const ROLE_OPTIONS = Object.entries(ROLES).map(([value, label]) => ({ value, label }));
export const roleNames = (roles: readonly string[]) => roles.map((role) => ROLES[role as Role]).join(", ");

/** The shell's session, with all that the server says of it. */
export const useOwnAccount = () => useSession() as Schema<"Session">;
