import { $api, request, type Schema, useAll } from "@/api";

export type Area = Required<Schema<"Area">>;
export type Controller = Required<Schema<"PlantController">>;
export type Station = Required<Schema<"Station">>;
export type Tag = Required<Schema<"Tag">>;
export type UnitClass = Required<Schema<"UnitClass">>;
export type Unit = Required<Schema<"Unit">>;
export type Phase = Schema<"Core_Phase">;
export type PhaseTag = Schema<"Core_PhaseTag">;

export const AREAS = "/api/v1/areas/";
export const CONTROLLERS = "/api/v1/plant/controllers/";
export const STATIONS = "/api/v1/stations/";
export const TAGS = "/api/v1/tags/";
export const CLASSES = "/api/v1/unit-classes/";
export const UNITS = "/api/v1/units/";
/** The units without their phases, which in a large plant are megabytes. */
export const UNIT_TILES = "/api/v1/overview/units/";

export const TAG_TYPES: Tag["type"][] = [
  "BOOL",
  "SINT",
  "INT",
  "DINT",
  "LINT",
  "USINT",
  "UINT",
  "UDINT",
  "ULINT",
  "BYTE",
  "WORD",
  "DWORD",
  "LWORD",
  "REAL",
  "LREAL",
  "TIME",
  "STRING",
];

export type Family = "binary" | "numeric" | "string";

export function familyOf(type: string): Family {
  return type === "BOOL" ? "binary" : type === "STRING" ? "string" : "numeric";
}

export const useControllers = () => useAll<Controller>(CONTROLLERS, ["controller", "area"]).data;
export const useStations = () => useAll<Station>(STATIONS, ["station"]).data;
export const useClasses = () => useAll<UnitClass>(CLASSES, ["unitclass"]).data;
export const usePlantTags = () => useAll<Tag>(TAGS, ["tag"]).data;
export const useTagsOf = (unit: Unit) => useAll<Tag>(TAGS, ["tag", "unit"], { of_unit: unit.id }).data;

export interface Row {
  id: number;
  name: string;
  edition: number;
}

/** Adds to a list, or changes one of its rows unless someone else has since. */
export function save<Saved>(list: string, row: Row | null | undefined, body: object): Promise<Saved> {
  if (!row) return request("POST", list, { body });
  return request("PATCH", `${list}${row.id}/`, { body, headers: { "If-Match": String(row.edition) } });
}

export function options(rows: Row[] = []) {
  return rows.map((row) => ({ value: String(row.id), label: row.name }));
}

export const FAULT_TAGS = { node: "nsu=urn:phaseline:demo-plant;s=*.Faults.*" };

export const phaseLink = (unit: Row, phase: string) =>
  `/units/${unit.id}/phase?name=${encodeURIComponent(phase)}`;

export type Profile = Schema<"Core_Profile">;

export function useChoices() {
  return $api.useQuery("get", "/api/v1/plant/choices/", {}, { staleTime: Number.POSITIVE_INFINITY }).data;
}
