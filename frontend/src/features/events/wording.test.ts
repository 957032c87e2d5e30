import { expect, test } from "vitest";
import { formatDateTime } from "@/ui/format";
import { details } from "./wording";

test("a time among an entry's data is shown as the user reads times", () => {
  const until = "2027-03-01T08:15:02.120Z";
  const said = details({ before: null, after: "shelved", data: { until, note: until } });
  expect(said).toBe(`shelved; until: ${formatDateTime(until)}, note: ${until}`);
});
