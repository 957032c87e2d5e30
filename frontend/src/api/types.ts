import type { components } from "./schema";

/** A type of the API by its name in the OpenAPI schema: `Schema<"Recipe_Recipe">`. */
export type Schema<Name extends keyof components["schemas"]> = components["schemas"][Name];

export type Finding = Schema<"Core_Finding">;
export type Change = Schema<"Core_Change">;
export type Wait = Schema<"Core_Wait">;
export type Value = boolean | number | string;

export interface Paged<Row> {
  results: Row[];
  next?: string | null;
  previous?: string | null;
  count?: number;
}
