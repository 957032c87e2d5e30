import {
  IconChartDots3,
  IconCode,
  IconFlask2,
  IconListNumbers,
  IconSitemap,
  IconTable,
} from "@tabler/icons-react";
import { t } from "i18next";

/** How the lists speak of each kind. Its screens come from the feature that gives `kinds`. */
export const KINDS = [
  {
    kind: "recipe",
    icon: IconSitemap,
    plural: t("Recipes"),
    create: t("New recipe"),
    purpose: t("A recipe says which phases make a batch, in which order and with which values."),
  },
  {
    kind: "formula",
    icon: IconFlask2,
    plural: t("Formulas"),
    create: t("New formula"),
    purpose: t("A formula gives a recipe the materials and amounts of one product."),
  },
  {
    kind: "chart",
    icon: IconChartDots3,
    plural: t("Charts"),
    create: t("New chart"),
    purpose: t("A sequential function chart runs steps and transitions on a unit."),
  },
  {
    kind: "step-program",
    icon: IconListNumbers,
    plural: t("Step programs"),
    create: t("New step program"),
    purpose: t("A step program is a list of steps, each with its condition and its outputs."),
  },
  {
    kind: "unit-sequence",
    icon: IconTable,
    plural: t("Unit sequences"),
    create: t("New unit sequence"),
    purpose: t("A unit sequence sets each control module of a unit, step by step."),
  },
  {
    kind: "program",
    icon: IconCode,
    plural: t("Programs"),
    create: t("New program"),
    purpose: t("A program holds the Structured Text tasks of a controller."),
  },
];

export const wordsFor = (kind: string) => KINDS.find((each) => each.kind === kind);
