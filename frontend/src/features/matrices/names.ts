/** The plant's names that cells offer while typing. */
import { useMemo } from "react";
import { useAll } from "@/api";
import { type Unit as PlantUnit, UNITS, usePlantTags } from "@/features/plant/model";

export function useTagNames(): string[] {
  const tags = usePlantTags();
  return useMemo(() => tags?.map(({ name }) => name) ?? [], [tags]);
}

export function useUnitNames(): string[] {
  const units = useAll<PlantUnit>(UNITS, ["unit"]).data;
  return useMemo(() => units?.map(({ name }) => name) ?? [], [units]);
}
