import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type Finding, Problem, request, watching } from "@/api";
import { type Content, DOCUMENTS, isOpen, type Version, versionUrl } from "./version";

const NONE: Finding[] = [];
const numbers = new WeakMap<Content, number>();
let count = 0;

/** A key for a state of the document, which spares hashing all of it at each keystroke. */
function numberOf(content: Content): number {
  if (!numbers.has(content)) numbers.set(content, ++count);
  return numbers.get(content) as number;
}

/** The findings of what is on the screen, saved or not. */
export function useFindings(version: Version, content: Content) {
  const [settled] = useDebouncedValue(content, 350);
  const open = isOpen(version);
  const query = useQuery({
    queryKey: ["findings", version.id, open && numberOf(settled)],
    async queryFn({ signal }) {
      type Answer = { findings: Finding[] };
      if (!open)
        return (await request<Answer>("GET", versionUrl(version.id, "findings/"), { signal })).findings;
      try {
        const options = { body: { content: settled }, signal };
        return (await request<Answer>("POST", `${DOCUMENTS}validate/`, options)).findings;
      } catch (failure) {
        // Content that cannot even be stored is refused with findings of its own.
        if (failure instanceof Problem && failure.findings.length > 0) return failure.findings;
        throw failure;
      }
    },
    placeholderData: keepPreviousData,
    gcTime: 5000,
    ...watching("unit", "unitclass", "tag", "version"),
  });
  return { findings: query.data ?? NONE, known: query.data !== undefined, error: query.error };
}
