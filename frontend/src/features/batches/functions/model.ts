import { t } from "i18next";

export type FromTag = { tag: string };
export type Pick = "all" | "oldest" | "newest";

export interface BatchSelector {
  name: string | FromTag;
  id: number | FromTag | null;
  job_id: string | FromTag;
  status: string[];
  pick: Pick;
}

export interface Selector {
  name: string | FromTag;
  case_sensitive: boolean;
  id: number | FromTag | null;
  version: Pick | number | FromTag;
  status: string[];
  pick: Pick;
  batches: BatchSelector | null;
}

export const FUNCTIONS = {
  command: t("Command batches"),
  create: t("Create batches"),
  release: t("Release recipes"),
  export: t("Export"),
  import: t("Import"),
};

export interface RecipeFunction {
  function: keyof typeof FUNCTIONS;
  selector: Selector;
  command: string | null;
  mode: string | null;
  name: string | FromTag;
  job_tag: string;
  format: string;
  file: string;
  on_conflict: string;
}

export const EVERY_BATCH: BatchSelector = { name: "*", id: null, job_id: "*", status: [], pick: "all" };

export const NEW_FUNCTION: RecipeFunction = {
  function: "create",
  selector: {
    name: "*",
    case_sensitive: false,
    id: null,
    version: "all",
    status: ["released"],
    pick: "all",
    batches: null,
  },
  command: null,
  mode: null,
  name: "",
  job_tag: "",
  format: "recipe-xml",
  file: "",
  on_conflict: "skip",
};

export const isFromTag = (value: unknown): value is FromTag => typeof value === "object" && value !== null;
