/** The way from an empty install to its first batch. */
import { t } from "i18next";
import { type Schema, useGet } from "@/api";
import { type Role, roleNames } from "@/features/accounts/model";
import { useCan } from "@/shell";

type Progress = Schema<"FirstSteps">;

export interface Step {
  key: NonNullable<Progress["step"]> | "people";
  title: string;
  how: string;
  role: Role;
  permission: string;
  to: string;
}

const BY_AN_ENGINEER = { role: "engineer", permission: "plant.edit" } as const;

function stepsOf({ target, missing_roles }: Progress): Step[] {
  return [
    {
      key: "people",
      title: t("Add the people"),
      how: t(
        "Still missing: {{roles}}. One person can have several roles, but nobody approves their own recipe or reviews their own batch.",
        { roles: roleNames(missing_roles) },
      ),
      role: "administrator",
      permission: "accounts.manage",
      to: "/accounts",
    },
    {
      key: "controller",
      title: t("Add a controller"),
      how: t("It is the part of Phaseline that runs the units of one process cell. A name is enough."),
      ...BY_AN_ENGINEER,
      to: "/areas",
    },
    {
      key: "station",
      title: t("Add the PLC as a station"),
      how: t("You need the address of its OPC UA server."),
      ...BY_AN_ENGINEER,
      to: "/stations",
    },
    {
      key: "tags",
      title: t("Bind its tags"),
      how: t("Trust the station's certificate, browse its nodes, and tick those that you need."),
      ...BY_AN_ENGINEER,
      to: `/stations/${target}`,
    },
    {
      key: "unit",
      title: t("Add a unit"),
      how: t("A vessel or machine that works on one batch at a time."),
      ...BY_AN_ENGINEER,
      to: "/units",
    },
    {
      key: "phases",
      title: t("Give the unit its phases"),
      how: t("A phase is something that the unit can do, such as Fill or Heat. Recipes are made of them."),
      ...BY_AN_ENGINEER,
      to: `/units/${target}`,
    },
    {
      key: "recipe",
      title: t("Write a recipe and submit it"),
      how: t("Choose its unit, insert phases and set their values. You can simulate it first."),
      ...BY_AN_ENGINEER,
      to: target ? `/documents/${target}` : "/documents?kind=recipe",
    },
    {
      key: "approval",
      title: t("Approve the recipe"),
      how: t("Someone who has not worked on it signs it with their password."),
      role: "approver",
      permission: "documents.approve",
      to: `/documents/${target}`,
    },
    {
      key: "batch",
      title: t("Run the first batch"),
      how: t("Create it and start it. Afterwards a reviewer signs its record off."),
      role: "operator",
      permission: "runs.operate",
      to: "/batches",
    },
  ];
}

const WATCHED = ["account", "controller", "station", "tag", "unit", "version", "run"];
let over = false;

export function useProgress(): Progress | undefined {
  // A plant at work changes its runs all the time, and never comes back to its first steps.
  const url = useCan()("plant.view") ? "/api/v1/overview/first-steps/" : null;
  const progress = useGet<Progress>(url, over ? ["account"] : WATCHED).data;
  over ||= progress?.step === null;
  return progress;
}

/** Null once anything has run. Missing people hold up only whoever can add them. */
export function useFirstSteps() {
  const progress = useProgress();
  const can = useCan();
  if (!progress?.step) return null;
  const all = stepsOf(progress);
  const reached = all.findIndex((step) => step.key === progress.step);
  const steps = all.map((step, index) => ({
    ...step,
    number: index + 1,
    done: step.key === "people" ? progress.missing_roles.length === 0 : index < reached,
    open: step.key === "people" ? progress.missing_roles.length > 0 : index === reached,
    mine: can(step.permission),
  }));
  const next = steps.find((step) => step.open && step.mine) ?? steps[reached];
  return next ? { steps, next } : null;
}
