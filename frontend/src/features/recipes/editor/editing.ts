import { createContext, use } from "react";
import type { Finding } from "@/api";
import type { Equipment } from "../model/equipment";
import type { Level } from "../model/levels";
import type { Name } from "../model/names";
import type { Procedure, Recipe } from "../model/types";
import type { Place } from "../usePlace";

/** What every part of the recipe editor works on. */
export interface Editing {
  recipe: Recipe;
  level: Level;
  place: Place;
  equipment: Equipment;
  names: Name[];
  /** Those of this level, by the IDs that it shows. */
  findings: Finding[];
  readOnly: boolean;
  /** Read-only, or within a template's instance, where only values change. */
  fixed: boolean;
  change: (recipe: Recipe, typing?: string) => void;
  setBody: (body: Procedure, typing?: string) => void;
}

export const EditingContext = createContext<Editing | null>(null);

export function useEditing(): Editing {
  return use(EditingContext) as Editing;
}
